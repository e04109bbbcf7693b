package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

// dateTimeInputLayout is how an input of type datetime-local writes a time.
const dateTimeInputLayout = "2006-01-02T15:04"

// formReader reads a form's fields and keeps the first error, so that a handler checks only once.
type formReader struct {
	*pageRequest
	err error
}

// reject records that a field is wrong, unless there is an earlier error.
func (f *formReader) reject(name, problem string) {
	f.err = cmp.Or(f.err, metering.Invalid(name, "%s", problem))
}

// wholeNumber reads a field, giving nil if it is empty. Its error does not quote the text, which may be a key.
func wholeNumber[T ~int | ~uint16 | ~uint32](req *pageRequest, name string) (*T, error) {
	text := req.value(name)
	if text == "" {
		return nil, nil
	}
	number, err := strconv.ParseUint(text, 10, 32)
	if err != nil || uint64(T(number)) != number {
		return nil, metering.Invalid(name, "%s", req.locale.T("Give a whole number within this field's range."))
	}
	return new(T(number)), nil
}

func optionalWhole[T ~int | ~uint16 | ~uint32](f *formReader, name string) *T {
	number, err := wholeNumber[T](f.pageRequest, name)
	f.err = cmp.Or(f.err, err)
	return number
}

// whole reads a whole number, or zero if the field is empty.
func (f *formReader) whole(name string) (number int) {
	metering.SetIfGiven(&number, optionalWhole[int](f, name))
	return number
}

// decimal reads a number with a decimal point or comma, or zero if the field is empty.
func (f *formReader) decimal(name string) float64 {
	number, err := strconv.ParseFloat(strings.Replace(cmp.Or(f.value(name), "0"), ",", ".", 1), 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		f.reject(name, f.locale.T("Give a number, with no separator of thousands."))
		return 0
	}
	return number
}

func (f *formReader) ticked(name string) bool { return f.value(name) == "true" }

// yesOrNo reads a choice of yes or no, or nil if the field is empty.
func (f *formReader) yesOrNo(name string) *bool {
	if f.value(name) == "" {
		return nil
	}
	return new(f.ticked(name))
}

func (f *formReader) duration(name string) (length metering.Duration) {
	if text := f.value(name); text != "" && length.UnmarshalText([]byte(text)) != nil {
		f.reject(name, f.locale.T("Give a length of time with its unit, such as 30m or 48h."))
	}
	return length
}

// seconds reads a duration as a time limit.
func (f *formReader) seconds(name string) int {
	return int(math.Ceil(time.Duration(f.duration(name)).Seconds()))
}

func (f *formReader) date(name string) (day metering.Date) {
	if day.UnmarshalText([]byte(f.value(name))) != nil {
		f.reject(name, f.locale.T("Give a date such as 2026-06-01."))
	}
	return day
}

// days reads the fields "from" and "to" as a first and a last day. The span includes both.
func (f *formReader) days() (span metering.Span) {
	first, last := f.date("from"), f.date("to")
	if first != 0 {
		span.From = metering.Moment(first.String())
	}
	if last != 0 {
		span.To = metering.Moment(last.AddDays(1).String())
	}
	if last != 0 && last < first {
		f.reject("to", f.locale.T("The last day cannot come before the first."))
	}
	return span
}

// zone reads the field time_zone.
func (f *formReader) zone() *time.Location {
	zone, err := metering.LoadZone(cmp.Or(f.value("time_zone"), metering.DefaultZone))
	if err != nil {
		f.err = cmp.Or(f.err, metering.Invalid("time_zone", "%v", err))
		return time.UTC
	}
	return zone
}

// instant reads a wall time, and refuses one that a change of clocks skips or repeats.
func (f *formReader) instant(name string, zone *time.Location) time.Time {
	return f.wallTime(name, f.value(name), zone)
}

func (f *formReader) wallTime(name, text string, zone *time.Location) time.Time {
	if text == "" {
		return time.Time{}
	}
	if _, err := time.Parse(dateTimeInputLayout, text); err != nil {
		f.reject(name, f.locale.T("Give a date and a time, such as 2027-01-01T00:00."))
	}
	at, err := metering.Moment(text + ":00" + metering.LocalMark).In(zone)
	if err != nil {
		f.err = cmp.Or(f.err, metering.Invalid(name, "%v", err))
	}
	return at
}

// names reads a list with spaces, commas or line breaks between its entries.
func (f *formReader) names(name string) []string {
	return strings.Fields(strings.ReplaceAll(f.value(name), ",", " "))
}

func (f *formReader) anyGiven(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return f.value(name) != "" })
}

// rows gives the field prefix, such as "outputs.0.", of each row of a table that is filled in. It renumbers the form's
// rows to skip empty ones, so that the index in an error points at the right row.
func (f *formReader) rows(table string, most int, columns ...string) (prefixes []string) {
	for row := range most {
		from, to := fmt.Sprintf("%s.%d.", table, row), fmt.Sprintf("%s.%d.", table, len(prefixes))
		if !slices.ContainsFunc(columns, func(column string) bool { return f.anyGiven(from + column) }) {
			continue
		}
		for _, column := range columns {
			text := f.value(from + column)
			f.r.Form.Del(from + column)
			f.r.Form.Set(to+column, text)
		}
		prefixes = append(prefixes, to)
	}
	return prefixes
}
