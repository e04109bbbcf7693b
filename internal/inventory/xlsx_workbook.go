package inventory

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"

	"headend/internal/metering"
)

const (
	maxUnzipped = 512 << 20
	// mostParts bounds the archive's files, and the sheets and links that name them.
	mostParts = 10_000
	// entrySignature starts each entry of a zip archive's directory.
	entrySignature = "PK\x01\x02"
)

var errTooLarge = metering.Problemf("the workbook holds more than 512 MiB once unzipped; split it, or save it as CSV")

// workbook reads an xlsx file. This package writes them with excelize, but does not use its row reader, which hides
// each cell's type and takes a damaged sheet for a short one.
type workbook struct {
	parts    map[string]*zip.File
	sheets   []sheetEntry
	links    []link
	strings  []string
	styles   []numberStyle
	from1904 bool
	// budget is how many more bytes may be unzipped, or be repeated by reference.
	budget int64
	// memoryUsed is how much memory the cells take.
	memoryUsed int
}

func readWorkbook(data []byte) (iter.Seq[record], error) {
	// archive/zip holds every entry in memory, and has no limit of its own.
	if bytes.Count(data, []byte(entrySignature)) > mostParts {
		return nil, damaged(errOversized)
	}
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
		return nil, metering.Problemf("this is an OpenDocument (.ods) file; save it as .xlsx or CSV")
	case w.parts["xl/workbook.xml"] == nil:
		return nil, metering.Problemf("this is a zip archive, but not an .xlsx workbook; send the .xlsx or CSV file itself")
	}
	if err := w.readIndex(); err != nil {
		return nil, damaged(err)
	}
	return w.readMeters()
}

func damaged(err error) error {
	for _, limit := range []error{errTooLarge, errTooManyRows, errTooMuchText, errOversized} {
		if errors.Is(err, limit) {
			return limit
		}
	}
	// The parser's own words could quote a cell.
	return metering.Problemf("the workbook is damaged or incomplete; open it in a spreadsheet, and save it again")
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// spend takes bytes from the budget, or fails if too few are left.
func (w *workbook) spend(size uint64) error {
	if size > uint64(w.budget) {
		return errTooLarge
	}
	w.budget -= int64(size)
	return nil
}

// addMemory counts the memory of more cells, and fails above mostText.
func (w *workbook) addMemory(size int) error {
	if w.memoryUsed += size; w.memoryUsed > mostText {
		return errTooMuchText
	}
	return nil
}

func (w *workbook) readPart(name string, read func(*partReader) error) error {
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
	if err := read(newPartReader(content)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content) // The checksum is verified at the end.
	return err
}

// readMeters gives the sheet that looks most like a list of meters.
func (w *workbook) readMeters() (iter.Seq[record], error) {
	best := unpackRows(nil, w.from1904)
	var bestRank int
	var tied []string
	for _, sheet := range w.sheets {
		reader, usedBefore := sheetReader{workbook: w}, w.memoryUsed
		if err := w.readPart(sheet.part, reader.read); err != nil {
			return nil, damaged(err)
		}
		records := unpackRows(reader.rows, w.from1904)
		rank := rankSheet(firstRecords(records))
		if rank > bestRank {
			best, bestRank, tied = records, rank, []string{sheet.name}
			continue
		}
		if w.memoryUsed = usedBefore; rank == bestRank && rank >= listsIDs {
			tied = append(tied, sheet.name)
		}
	}
	if len(tied) > 1 {
		return nil, metering.Problemf("sheets %q and %q both list meters; put them all on one, or hide the other", tied[0], tied[1])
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
	h := findHeader(records, commonHeadings)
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
