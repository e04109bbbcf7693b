package inventory

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const maxQuoted = 40

var (
	errFailedFormula = errors.New("is a formula that failed or was never worked out; put its value in the cell")

	linePattern  = regexp.MustCompile(`(?i)^\s*(tcp|serial|modem)://`)
	totalPattern = regexp.MustCompile(`(?i)^\s*(sub)?total(s|es)?:?\s*$`)
	datePattern  = regexp.MustCompile(`^[0-9]{1,4}[-/. ]+([0-9]{1,2}|\pL+)[-/. ]+[0-9]{1,4}$`)
)

func isLineAddress(text string) bool { return linePattern.MatchString(text) }

// add reads one row, and reports each of its bad cells.
func (f *File) add(h header, r record) {
	row := Row{Number: r.number}
	defer func() { f.Rows = append(f.Rows, row) }()
	if last := r.cells[len(r.cells)-1].column; r.fault == "" && last > h.cells[len(h.cells)-1].column {
		r.fault = fmt.Sprintf("column %s has a value and no heading; give it one, or check for cells that have shifted, as text with the delimiter in it does unless it is in quotes", columnName(last))
	}
	if h.isTotal(r) {
		r.fault = "this looks like a row of totals; remove it, or give its line if it is a meter"
	}
	if r.fault != "" {
		f.reject(r.number, "", r.fault)
		// Only the first cell is sure to be under its heading.
		if first := h.cells[0].column; h.fields[first] == idField {
			row.Meter.ID, _ = readIdentifier(r.at(first))
		}
		return
	}
	f.ignoreUnheaded(h, r)
	for _, heading := range h.cells {
		field := h.fields[heading.column]
		if field == nil || (r.width > 0 && int(heading.column) >= r.width) {
			continue
		}
		var err error
		c := r.at(heading.column)
		switch {
		case c.kind == failedFormula, c.kind == untyped && isFormulaError(trim(c.text)):
			err = errFailedFormula
		case clean(c.text) != "":
			err = field.set(&row.Meter, c)
		case field.clear != nil:
			field.clear(&row.Meter)
		}
		if err != nil {
			f.reject(r.number, f.Heading(field.name), h.blame(r, c, err))
		}
	}
}

func (h header) isTotal(r record) bool {
	return totalPattern.MatchString(r.at(h.columns[idField]).text) && h.has(lineField) && !isLineAddress(r.at(h.columns[lineField]).text)
}

// ignoreUnheaded reports the columns to the left of the last heading that have none.
func (f *File) ignoreUnheaded(h header, r record) {
	for _, c := range r.cells {
		if _, headed := slices.BinarySearchFunc(h.cells, c.column, byColumn); headed || f.unheaded[c.column] {
			continue
		}
		f.unheaded[c.column] = true
		f.Ignored = append(f.Ignored, "(column "+columnName(c.column)+")")
	}
}

// blame says what is wrong with a cell, naming it by its value unless that could be a key.
func (h header) blame(r record, c cell, fault error) string {
	text := clean(c.text)
	if h.fields[c.column].secret {
		return fmt.Sprintf("the key %v", fault)
	}
	if text == "" || (h.hasKeys && h.couldBeKey(r, text)) {
		return fmt.Sprintf("the value %v", fault)
	}
	if letters := []rune(text); len(letters) > maxQuoted {
		text = string(letters[:maxQuoted]) + "…"
	}
	return fmt.Sprintf("%q %v", text, fault)
}

func (h header) couldBeKey(r record, text string) bool {
	if !strings.ContainsFunc(text, unicode.IsDigit) || datePattern.MatchString(text) {
		return false
	}
	// No key is accepted in these forms, so in a row that is in order they are not one.
	return !h.inOrder(r) || (!ambiguousPattern.MatchString(text) && !scientificPattern.MatchString(text))
}

// inOrder reports whether a row's read key and line are where they should be.
func (h header) inOrder(r record) bool {
	if !h.has(readKeyField) || (r.width > 0 && r.width < h.width) {
		return false
	}
	return isNumeral(bare(r.at(h.columns[readKeyField]).text)) && (!h.has(lineField) || isLineAddress(r.at(h.columns[lineField]).text))
}
