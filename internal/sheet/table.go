// Package sheet writes rows as CSV or xlsx, in which no text can become a formula.
package sheet

import (
	"io"
	"iter"
	"time"

	"headend/internal/metering"
)

// The formats, and the one locale.
const (
	CSV     = "csv"
	XLSX    = "xlsx"
	Spanish = "es"
)

// Options say how to write a table.
type Options struct {
	Format string
	// Locale is empty, or Spanish for a CSV file that Excel opens as it is in Spain.
	Locale string
}

// Check refuses a format or a locale that is not known.
func (o Options) Check() error {
	if o.Format != CSV && o.Format != XLSX {
		return metering.Invalid("format", "%q is not a format; use csv or xlsx", o.Format)
	}
	if o.Locale != "" && o.Locale != Spanish {
		return metering.Invalid("locale", "use es, for Spanish Excel, or leave it out")
	}
	return nil
}

// ContentType is the format's media type.
func (o Options) ContentType() string {
	if o.Format == XLSX {
		return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	}
	return "text/csv; charset=utf-8"
}

// Column is one column of a table of Row. It has one of its four functions.
type Column[Row any] struct {
	heading string
	text    func(*Row) string
	number  func(*Row) (float64, bool)
	amount  func(*Row) (metering.Decimal, bool)
	time    func(*Row) time.Time
}

// Text is a column of text.
func Text[Row any, T ~string](heading string, of func(*Row) T) Column[Row] {
	return Column[Row]{heading: heading, text: func(row *Row) string { return string(of(row)) }}
}

type numeric interface {
	~int | ~int64 | ~uint8 | ~float64
}

// Number is a column of numbers.
func Number[Row any, N numeric](heading string, of func(*Row) N) Column[Row] {
	return Optional(heading, func(row *Row) (N, bool) { return of(row), true })
}

// Optional is a column of numbers, whose cell is empty where there is none.
func Optional[Row any, N numeric](heading string, of func(*Row) (N, bool)) Column[Row] {
	return Column[Row]{heading: heading, number: func(row *Row) (float64, bool) {
		number, present := of(row)
		return float64(number), present
	}}
}

// Amount is a column of exact amounts.
func Amount[Row any](heading string, of func(*Row) metering.Decimal) Column[Row] {
	return OptionalAmount(heading, func(row *Row) (metering.Decimal, bool) { return of(row), true })
}

// OptionalAmount is a column of exact amounts, whose cell is empty where there is none.
func OptionalAmount[Row any](heading string, of func(*Row) (metering.Decimal, bool)) Column[Row] {
	return Column[Row]{heading: heading, amount: of}
}

// Flag is a column of 1 for yes and 0 for no, which read the same in every language.
func Flag[Row any](heading string, of func(*Row) bool) Column[Row] {
	return Number(heading, func(row *Row) int {
		if of(row) {
			return 1
		}
		return 0
	})
}

// Time is a column of instants, each in its own zone. A zero one is an empty cell.
func Time[Row any](heading string, of func(*Row) time.Time) Column[Row] {
	return Column[Row]{heading: heading, time: of}
}

// Table is a name, for its sheet, and columns.
type Table[Row any] struct {
	Name    string
	Columns []Column[Row]
}

// Write writes the rows. It stops at their first error, and returns it.
func (t Table[Row]) Write(w io.Writer, options Options, rows iter.Seq2[Row, error]) error {
	if options.Format == XLSX {
		return t.withOffsets().writeWorkbook(w, rows)
	}
	if options.Locale == Spanish {
		return t.withOffsets().writeCSV(w, spanishDialect, rows)
	}
	return t.writeCSV(w, plainDialect, rows)
}

// withOffsets adds a column with the UTC offset after each column of times. A spreadsheet's times have no zone, so one
// in autumn's repeated hour would be ambiguous.
func (t Table[Row]) withOffsets() Table[Row] {
	wider := Table[Row]{Name: t.Name}
	for _, column := range t.Columns {
		if wider.Columns = append(wider.Columns, column); column.time != nil {
			wider.Columns = append(wider.Columns, Optional(column.heading+"_utc_offset", func(row *Row) (float64, bool) {
				instant := column.time(row)
				_, seconds := instant.Zone()
				return float64(seconds) / time.Hour.Seconds(), !instant.IsZero()
			}))
		}
	}
	return wider
}
