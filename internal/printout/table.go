// Package printout lays a command's result out as a table or as CSV.
package printout

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"headend/internal/sheet"
)

// Table is rows of text, of which the first is the headings.
type Table [][]string

// WriteText writes aligned columns. It replaces control characters, so that a meter's text cannot control the
// terminal.
func (t Table) WriteText(w io.Writer) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range t {
		fmt.Fprintln(aligned, strings.TrimRight(strings.Join(convert(row, printable), "\t"), "\t"))
	}
	return aligned.Flush()
}

// WriteCSV writes the table as CSV, in which a meter's text cannot become a formula.
func (t Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	for _, row := range t {
		if err := out.Write(convert(row, escapeFormula)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func convert(row []string, cell func(string) string) []string {
	cells := make([]string, len(row))
	for i, text := range row {
		cells[i] = cell(text)
	}
	return cells
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func escapeFormula(text string) string {
	text = printable(text)
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		return sheet.GuardFormulas(text)
	}
	return text
}
