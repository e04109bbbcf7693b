// Package inventory reads and writes lists of meters as CSV and xlsx files.
// It deals with how values are spelt; what they mean is checked elsewhere.
package inventory

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"strings"

	"headend/internal/metering"
)

// maxRows is what a sheet can hold.
const maxRows = 1 << 20

// Row is one meter of a file.
type Row struct {
	// Number is the row as a spreadsheet shows it.
	Number int
	// Meter leaves out the field of each cell that has an error.
	Meter  metering.MeterInput
	Errors []metering.CellError
}

// File is an inventory whose headings have been read. Its rows are read as they
// are asked for, since all of them together would take many times the file's size.
type File struct {
	// Errors are those of the headings, and of the rows above them.
	Errors []metering.CellError
	// Ignored lists the headings that were not understood. Rows adds the columns that have none.
	Ignored []string

	header   header
	records  iter.Seq[record]
	headings map[string]string
	unheaded map[int32]bool
}

// Heading gives the file's own heading for a field such as "read_key", or the
// field itself if it has no column.
func (f *File) Heading(field string) string { return cmp.Or(f.headings[field], field) }

// Read reads a CSV or xlsx file, telling them apart by content. It fails, with
// metering.CodeInvalid, only if the file as a whole is unusable.
// Each of the protocols' properties may have a column, under its name.
func Read(data []byte, properties ...metering.Property) (*File, error) {
	records, err := readRecords(data)
	if err != nil {
		return nil, metering.Errorf(metering.CodeInvalid, "%w", err)
	}
	top := firstRecords(records)
	h := findHeader(top, indexHeadings(properties))
	if err := h.check(); err != nil {
		return nil, metering.Errorf(metering.CodeInvalid, "%w", err)
	}
	file := &File{header: h, records: records, unheaded: map[int32]bool{}}
	for _, r := range top[:h.index] {
		if slices.ContainsFunc(r.cells, func(c cell) bool { return h.fields[c.column] == lineField && isLineAddress(c.text) }) {
			file.reject(r.number, "", "this meter is above the headings; move them back to the top")
		}
	}
	file.checkHeadings(h)
	return file, nil
}

// Rows gives the meters in order, as often as it is ranged over.
func (f *File) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for r := range f.records {
			if r.number > f.header.number && !f.header.isRepeatedBy(r) && !yield(f.readRow(r)) {
				return
			}
		}
	}
}

func (f *File) reject(row int, column, format string, args ...any) {
	f.Errors = append(f.Errors, metering.NewCellError(row, column, metering.Messagef(format, args...)))
}

func readRecords(data []byte) (iter.Seq[record], error) {
	const fix metering.Phrase = "save it as .xlsx or CSV"
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, metering.Problemf("this is an old .xls workbook, or one with a password; %s, with no password", fix)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 100)])); strings.HasPrefix(start, "<?xml") ||
		strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<table") {
		return nil, metering.Problemf("this is an HTML or XML file; open it in a spreadsheet and %s", fix)
	}
	return readCSV(text)
}
