package inventory

import (
	"encoding/csv"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"headend/internal/metering"
	"headend/internal/sheet"
)

// Format is a kind of file.
type Format string

// The formats that an inventory is written in.
const (
	CSV  Format = "csv"
	XLSX Format = "xlsx"
)

type exportColumn struct {
	heading string
	width   float64
	// A column has one of these.
	text   func(metering.Meter) string
	number func(metering.Meter) uint16
}

var exportColumns = []exportColumn{
	{heading: "id", width: 20, text: func(m metering.Meter) string { return m.ID }},
	{heading: nameField.name, width: 32, text: func(m metering.Meter) string { return m.Name }},
	{heading: "protocol", width: 10, text: func(m metering.Meter) string { return m.Protocol }},
	{heading: "line", width: 36, text: func(m metering.Meter) string { return m.Line }},
	{heading: "link_address", width: 14, number: func(m metering.Meter) uint16 { return m.LinkAddress }},
	{heading: "point_address", width: 14, number: func(m metering.Meter) uint16 { return m.PointAddress }},
	{heading: "time_zone", width: 18, text: func(m metering.Meter) string { return m.TimeZone }},
	{heading: "cups", width: 28, text: func(m metering.Meter) string { return m.CUPS }},
	{heading: "groups", width: 24, text: func(m metering.Meter) string { return strings.Join(m.Groups, ";") }},
	{heading: "installed_on", width: 14, text: func(m metering.Meter) string {
		if m.InstalledOn == 0 {
			return ""
		}
		return m.InstalledOn.String()
	}},
	{heading: "boundary", width: 26, text: func(m metering.Meter) string { return m.Boundary }},
	{heading: "side", width: 14, text: func(m metering.Meter) string { return m.Side }},
	{heading: "reverse_wired", width: 14, text: writeWiring},
	{heading: "contracted_kw", width: 24, text: writePowers},
}

// Write writes meters without their keys, in a form that Read gives back
// unchanged. It stops at the first error from meters, and returns it.
func Write(w io.Writer, format Format, meters iter.Seq2[metering.Meter, error], properties ...metering.Property) error {
	columns := slices.Concat(exportColumns, propertyColumns(properties))
	switch format {
	case CSV:
		return writeCSV(w, columns, meters)
	case XLSX:
		return writeWorkbook(w, columns, meters)
	}
	return metering.Invalid("format", "%q is not a format; use csv or xlsx", format)
}

func writeCSV(w io.Writer, columns []exportColumn, meters iter.Seq2[metering.Meter, error]) error {
	out := csv.NewWriter(w)
	out.UseCRLF = true
	row := make([]string, len(columns))
	for i, column := range columns {
		row[i] = column.heading
	}
	// Without the mark, Excel reads UTF-8 as the local code page.
	row[0] = byteOrderMark + row[0]
	if err := out.Write(row); err != nil {
		return err
	}
	for meter, err := range meters {
		if err != nil {
			return err
		}
		for i, column := range columns {
			row[i] = column.csvText(meter)
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (c exportColumn) csvText(m metering.Meter) string {
	if c.number != nil {
		return strconv.Itoa(int(c.number(m)))
	}
	text := c.text(m)
	if c.heading != nameField.name && isReformattedNumber(text) {
		return guardMark + text
	}
	return guard(text)
}

func writeWorkbook(w io.Writer, columns []exportColumn, meters iter.Seq2[metering.Meter, error]) error {
	book := excelize.NewFile()
	defer book.Close()
	rows, textStyle, err := startSheet(book, columns)
	if err != nil {
		return err
	}
	number, row := 1, make([]any, len(columns))
	for meter, err := range meters {
		if err != nil {
			return err
		}
		if number++; number > maxRows {
			return metering.Invalid("format", "a sheet cannot hold this many meters; use csv")
		}
		for i, column := range columns {
			if column.number != nil {
				row[i] = column.number(meter)
				continue
			}
			// A text cell never runs as a formula, so it is escaped only if Read would otherwise change it.
			text := column.text(meter)
			if unguard(text) != text {
				text = guard(text)
			}
			row[i] = excelize.Cell{StyleID: textStyle, Value: text}
		}
		if err := rows.SetRow("A"+strconv.Itoa(number), row); err != nil {
			return err
		}
	}
	if err := rows.Flush(); err != nil {
		return err
	}
	return sheet.WriteArchive(w, book)
}

// startSheet writes the headings. Text columns get the format Text, so that
// editing a cell does not turn it into a number or a formula.
func startSheet(book *excelize.File, columns []exportColumn) (sheet *excelize.StreamWriter, textStyle int, err error) {
	const name, textFormat = "meters", 49
	if err = book.SetSheetName(book.GetSheetName(0), name); err != nil {
		return nil, 0, err
	}
	if textStyle, err = book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return nil, 0, err
	}
	if sheet, err = book.NewStreamWriter(name); err != nil {
		return nil, 0, err
	}
	headings := make([]any, len(columns))
	for i, column := range columns {
		headings[i] = column.heading
		if err = sheet.SetColWidth(i+1, i+1, column.width); err == nil && column.text != nil {
			err = sheet.SetColStyle(i+1, i+1, textStyle)
		}
		if err != nil {
			return nil, 0, err
		}
	}
	if err = sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return nil, 0, err
	}
	return sheet, textStyle, sheet.SetRow("A1", headings)
}
