package inventory

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const maxUnzipped = 256 << 20

var errTooLarge = errors.New("the workbook holds more than 256 MiB once unzipped; split it, or save it as CSV")

// workbook reads an xlsx file. The row reader of excelize, which writes them
// here, hides each cell's type, and takes damage for the end of the sheet.
type workbook struct {
	parts    map[string]*zip.File
	sheets   []sheetEntry
	strings  []string
	styles   []numberStyle
	from1904 bool
	// budget is how many more bytes may be unzipped, or be repeated by reference.
	budget int64
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

func readWorkbook(data []byte) ([]record, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	w := workbook{parts: map[string]*zip.File{}, budget: maxUnzipped}
	for _, part := range archive.File {
		w.parts[partName(part.Name)] = part
	}
	switch {
	case w.parts["content.xml"] != nil:
		return nil, errors.New("this is an OpenDocument (.ods) file; save it as .xlsx or CSV")
	case w.parts["xl/workbook.xml"] == nil:
		return nil, errors.New("this is a zip archive, but not an .xlsx workbook; send the .xlsx or CSV file itself")
	}
	if err := w.readIndex(); err != nil {
		return nil, damaged(err)
	}
	return w.readMeters()
}

func damaged(err error) error {
	if errors.Is(err, errTooLarge) || errors.Is(err, errTooManyRows) {
		return err
	}
	// The parser's own words could quote a cell.
	return errors.New("the workbook is damaged or incomplete; open it in a spreadsheet, and save it again")
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (w *workbook) spend(size uint64) error {
	if size > uint64(w.budget) {
		return errTooLarge
	}
	w.budget -= int64(size)
	return nil
}

func (w *workbook) readPart(name string, read func(*xml.Decoder) error) error {
	part := w.parts[name]
	if part == nil {
		return io.ErrUnexpectedEOF
	}
	// archive/zip fails a part that outgrows its declared size.
	if err := w.spend(part.UncompressedSize64); err != nil {
		return err
	}
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if err := read(xml.NewDecoder(content)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content) // The checksum is verified at the end.
	return err
}

// readIndex finds the sheets, and reads what their cells refer to.
func (w *workbook) readIndex() error {
	var index struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := errors.Join(
		w.readPart("xl/workbook.xml", func(d *xml.Decoder) error { return d.Decode(&index) }),
		w.readPart("xl/_rels/workbook.xml.rels", func(d *xml.Decoder) error { return d.Decode(&links) }),
	)
	w.from1904 = index.Properties.From1904
	sheetParts := map[string]string{}
	for _, link := range links.Links {
		if err != nil {
			return err
		}
		part := partName(link.Target)
		if !path.IsAbs(link.Target) {
			part = path.Join("xl", part)
		}
		switch kind := path.Base(link.Type); {
		case kind == "worksheet":
			sheetParts[link.ID] = part
		case w.parts[part] == nil:
		case kind == "sharedStrings":
			err = w.readPart(part, w.readStrings)
		case kind == "styles":
			err = w.readPart(part, w.readStyles)
		}
	}
	for _, sheet := range index.Sheets {
		if sheet.part = sheetParts[sheet.ID]; sheet.part != "" && (sheet.State == "" || sheet.State == "visible") {
			w.sheets = append(w.sheets, sheet)
		}
	}
	return err
}

// readMeters gives the sheet that looks most like a list of meters.
func (w *workbook) readMeters() ([]record, error) {
	var best []record
	var bestRank int
	var tied []string
	for _, sheet := range w.sheets {
		reader := sheetReader{workbook: w}
		if err := w.readPart(sheet.part, reader.read); err != nil {
			return nil, damaged(err)
		}
		switch rank := rankSheet(reader.records); {
		case rank > bestRank:
			best, bestRank, tied = reader.records, rank, []string{sheet.Name}
		case rank == bestRank && rank >= listsIDs:
			tied = append(tied, sheet.Name)
		}
	}
	if len(tied) > 1 {
		return nil, fmt.Errorf("sheets %q and %q both list meters; put them all on one, or hide the other", tied[0], tied[1])
	}
	return best, nil
}

const (
	noHeadings = iota
	someHeadings
	onlyHeadings
	listsIDs
	listsMeters
)

func rankSheet(records []record) int {
	h := findHeader(records)
	switch {
	case len(h.columns) == 0:
		return noHeadings
	case !h.has(idField):
		return someHeadings
	case h.index == len(records)-1:
		return onlyHeadings
	}
	for f := range h.columns {
		if f != idField && f != nameField && f != groupsField {
			return listsMeters
		}
	}
	return listsIDs
}
