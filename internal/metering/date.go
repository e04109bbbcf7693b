package metering

import (
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Date is a calendar day, counted from 1970-01-01. Zero means no date.
type Date int

// DateOf gives the day that t falls on in its own zone.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// DayOf gives the local day that an interval belongs to: one that ends at
// midnight closes the day before.
func DayOf(end time.Time) Date { return DateOf(end.Add(-time.Nanosecond)) }

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil || t.Unix() <= 0 {
		return 0, Problemf("%q is not a date after 1970 such as 2026-06-01", text)
	}
	return DateOf(t), nil
}

// AddDays gives the date n days later.
func (d Date) AddDays(n int) Date { return d + Date(n) }

// Start gives the day's local midnight, or where clocks skip that, the jump.
func (d Date) Start(zone *time.Location) time.Time {
	start := time.Date(1970, time.January, 1+int(d), 0, 0, 0, 0, zone)
	if DateOf(start) < d {
		_, start = start.ZoneBounds()
	}
	return start
}

// Range holds the ends of the day's intervals.
func (d Date) Range(zone *time.Location) Range {
	return Range{From: d.Start(zone), To: d.AddDays(1).Start(zone)}
}

func (d Date) String() string { return d.Start(time.UTC).Format(time.DateOnly) }

// MarshalText writes YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD, or nothing for no date.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d = 0
	if len(text) > 0 {
		*d, err = ParseDate(string(text))
	}
	return err
}
