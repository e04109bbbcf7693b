package sheet

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"iter"
	"strconv"

	"github.com/xuri/excelize/v2"
)

const (
	textFormat  = 49
	columnWidth = 20
)

// sheetRows is a variable so that a test need not write a million.
var sheetRows = excelize.TotalRows

// workbook writes rows to an xlsx file, and starts another sheet when one is full.
type workbook struct {
	*excelize.File
	name                 string
	headings             []any
	textStyle, timeStyle int
	sheet                *excelize.StreamWriter
	sheets, row          int
}

func (t Table[Row]) writeWorkbook(w io.Writer, rows iter.Seq2[Row, error]) error {
	book := &workbook{File: excelize.NewFile(), name: t.Name}
	defer book.Close()
	for _, column := range t.Columns {
		book.headings = append(book.headings, column.heading)
	}
	if err := book.begin(); err != nil {
		return err
	}
	cells := make([]any, len(t.Columns))
	for row, err := range rows {
		if err != nil {
			return err
		}
		for i := range t.Columns {
			cells[i] = t.Columns[i].workbookCell(&row, book)
		}
		if err := book.add(cells); err != nil {
			return err
		}
	}
	if err := book.sheet.Flush(); err != nil {
		return err
	}
	return WriteArchive(w, book.File)
}

// WriteArchive writes a finished workbook. Left to itself, the library builds the whole archive in memory.
func WriteArchive(w io.Writer, book *excelize.File) error {
	book.SetZipWriter(func(io.Writer) excelize.ZipWriter { return zip.NewWriter(w) })
	_, err := book.WriteToBuffer()
	return err
}

func (c *Column[Row]) workbookCell(row *Row, book *workbook) any {
	switch {
	case c.text != nil:
		return excelize.Cell{StyleID: book.textStyle, Value: c.text(row)}
	case c.amount != nil:
		// A spreadsheet's numbers are floats. The library writes the shortest form, so 15 digits survive.
		if amount, present := c.amount(row); present {
			return amount.Float()
		}
	case c.time != nil:
		if instant := c.time(row); !instant.IsZero() {
			return excelize.Cell{StyleID: book.timeStyle, Value: instant}
		}
	default:
		if number, present := c.number(row); present {
			return number
		}
	}
	return nil
}

func (b *workbook) begin() error {
	var textErr, timeErr error
	b.textStyle, textErr = b.NewStyle(&excelize.Style{NumFmt: textFormat})
	b.timeStyle, timeErr = b.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	if err := cmp.Or(textErr, timeErr, b.SetSheetName(b.GetSheetName(0), b.name)); err != nil {
		return err
	}
	return b.startSheet(b.name)
}

func (b *workbook) startSheet(name string) (err error) {
	if b.sheet, err = b.NewStreamWriter(name); err != nil {
		return err
	}
	b.sheets, b.row = b.sheets+1, 1
	return cmp.Or(
		b.sheet.SetColWidth(1, len(b.headings), columnWidth),
		b.sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		b.sheet.SetRow("A1", b.headings),
	)
}

func (b *workbook) add(cells []any) error {
	if b.row == sheetRows {
		name := fmt.Sprintf("%s %d", b.name, b.sheets+1)
		if err := b.sheet.Flush(); err != nil {
			return err
		}
		if _, err := b.NewSheet(name); err != nil {
			return err
		}
		if err := b.startSheet(name); err != nil {
			return err
		}
	}
	b.row++
	return b.sheet.SetRow("A"+strconv.Itoa(b.row), cells)
}
