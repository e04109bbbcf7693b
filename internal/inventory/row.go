package inventory

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"headend/internal/metering"
)

const maxQuoted = 40

var (
	errLongCell      = metering.Problemf("is far too long for this column; check for a quotation mark that is not closed")
	errFailedFormula = metering.Problemf("is a formula that failed or was never worked out; put its value in the cell")

	linePattern  = regexp.MustCompile(`(?i)^\s*(tcp|serial|modem)://`)
	totalPattern = regexp.MustCompile(`(?i)^\s*(sub)?total(s|es)?:?\s*$`)
	datePattern  = regexp.MustCompile(`^[0-9]{1,4}[-/. ]+([0-9]{1,2}|\pL+)[-/. ]+[0-9]{1,4}$`)
)

func isLineAddress(text string) bool { return linePattern.MatchString(text) }

// readRow reports each of the row's bad cells.
func (f *File) readRow(r record) Row {
	h, row := f.header, Row{Number: r.number}
	if last := r.cells[len(r.cells)-1].column; r.fault == nil && last > h.cells[len(h.cells)-1].column {
		r.fault = metering.Problemf("column %s has a value and no heading; give it one, or check for cells that have shifted, as text with the delimiter in it does unless it is in quotes", columnName(last))
	}
	if h.isTotal(r) {
		r.fault = metering.Problemf("this looks like a row of totals; remove it, or give its line if it is a meter")
	}
	if r.fault != nil {
		row.Errors = []metering.CellError{metering.NewCellError(r.number, "", metering.MessageOf(r.fault))}
		// Only the first cell is sure to be under its heading.
		if first := h.cells[0].column; h.fields[first] == idField && !r.at(first).isTooLong() {
			row.Meter.ID, _ = readIdentifier(r.at(first))
		}
		return row
	}
	f.ignoreUnheaded(h, r)
	for _, column := range h.understood {
		if r.width > 0 && int(column) >= r.width {
			break
		}
		var err error
		field, c := h.fields[column], r.at(column)
		switch {
		case c.isTooLong():
			c.text, err = "", errLongCell
		case c.kind == failedFormula, c.kind == untyped && isFormulaError(trim(c.text)):
			err = errFailedFormula
		case clean(c.text) != "":
			err = field.set(&row.Meter, c)
		case field.clear != nil:
			field.clear(&row.Meter)
		}
		if err != nil {
			row.Errors = append(row.Errors, metering.NewCellError(r.number, f.Heading(field.name), h.cellMessage(r, c, err)))
		}
	}
	return row
}

func (h header) isTotal(r record) bool {
	return totalPattern.MatchString(r.at(h.columns[idField]).text) && h.has(lineField) &&
		!isLineAddress(r.at(h.columns[lineField]).text)
}

// ignoreUnheaded adds to Ignored each column in which the row has a value and the header has no heading.
func (f *File) ignoreUnheaded(h header, r record) {
	for _, c := range r.cells {
		if _, headed := slices.BinarySearchFunc(h.cells, c.column, byColumn); headed || f.unheaded[c.column] {
			continue
		}
		f.unheaded[c.column] = true
		f.Ignored = append(f.Ignored, "(column "+columnName(c.column)+")")
	}
}

// cellMessage says what is wrong with a cell. It quotes the cell's value, unless that could be a key.
func (h header) cellMessage(r record, c cell, fault error) metering.Message {
	text := clean(c.text)
	if h.fields[c.column].secret {
		return metering.Messagef("the key %v", fault)
	}
	if text == "" || h.hasTextKeys || (h.hasKeys && h.couldBeKey(r, text)) {
		return metering.Messagef("the value %v", fault)
	}
	return metering.Messagef("%q %v", metering.Shorten(text, maxQuoted), fault)
}

func (h header) couldBeKey(r record, text string) bool {
	if !strings.ContainsFunc(text, unicode.IsDigit) || datePattern.MatchString(text) {
		return false
	}
	// These forms are never accepted as a key, so they are safe to quote if the row's cells have not shifted.
	return !h.isAligned(r) || (!ambiguousPattern.MatchString(text) && !scientificPattern.MatchString(text))
}

// isAligned reports whether a row's read key and line are under their headings.
func (h header) isAligned(r record) bool {
	if !h.has(readKeyField) || (r.width > 0 && r.width < h.width) {
		return false
	}
	key := r.at(h.columns[readKeyField])
	return !key.isTooLong() && isNumeral(bare(key.text)) && (!h.has(lineField) || isLineAddress(r.at(h.columns[lineField]).text))
}
