// Package inventory reads and writes lists of meters as CSV and xlsx files.
// It deals with how values are spelt; what they mean is checked elsewhere.
package inventory

import (
	"bytes"
	"cmp"
	"fmt"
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
	Meter  metering.MeterInput
}

// File is an inventory as it was read.
type File struct {
	// Rows includes those with a bad cell, whose field is left nil.
	Rows   []Row
	Errors []metering.CellError
	// Ignored lists the headings that were not understood.
	Ignored []string

	headings map[string]string
	unheaded map[int32]bool
}

// Heading gives the file's own heading for a field such as "read_key", or the
// field itself if it has no column.
func (f File) Heading(field string) string { return cmp.Or(f.headings[field], field) }

// Read reads a CSV or xlsx file, telling them apart by content. It fails, with
// metering.CodeInvalid, only if the file as a whole is unusable.
func Read(data []byte) (File, error) {
	records, err := readRecords(data)
	if err != nil {
		return File{}, metering.Errorf(metering.CodeInvalid, "%w", err)
	}
	h := findHeader(records)
	if err := h.check(); err != nil {
		return File{}, metering.Errorf(metering.CodeInvalid, "%w", err)
	}
	file := File{Rows: make([]Row, 0, len(records)-h.index-1), unheaded: map[int32]bool{}}
	for _, r := range records[:h.index] {
		if slices.ContainsFunc(r.cells, func(c cell) bool { return h.fields[c.column] == lineField && isLineAddress(c.text) }) {
			file.reject(r.number, "", "this meter is above the headings; move them back to the top")
		}
	}
	file.describe(h)
	for _, r := range records[h.index+1:] {
		if !h.isRepeatedBy(r) {
			file.add(h, r)
		}
	}
	return file, nil
}

func (f *File) reject(row int, column, message string) {
	f.Errors = append(f.Errors, metering.CellError{Row: row, Column: column, Message: message})
}

func readRecords(data []byte) ([]record, error) {
	const fix = "save it as .xlsx or CSV"
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fmt.Errorf("this is an old .xls workbook, or one with a password; %s, with no password", fix)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 100)])); strings.HasPrefix(start, "<?xml") ||
		strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<table") {
		return nil, fmt.Errorf("this is an HTML or XML file; open it in a spreadsheet and %s", fix)
	}
	return readCSV(text)
}
