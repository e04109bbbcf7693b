package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// tag gives the time tag that a meter sends for the instant t, which is in its zone.
func (q Quirks) tag(t time.Time) asdu.Time { return q.calendarTag(q.Timekeeping.shown(t)) }

// calendarTag gives the tag for a date in a table, which stays as it was written whatever time the meter keeps.
func (q Quirks) calendarTag(t time.Time) asdu.Time {
	tag := asdu.TimeOf(t)
	tag.Summer = q.Timekeeping.summerBit(tag.Summer)
	if q.FillerBits {
		tag.Weekday, tag.Wildcards, tag.Reserved = 7, 0x0F, 1
	}
	return tag
}

func (q Quirks) clockTag(now time.Time) asdu.Time {
	tag := q.tag(now)
	tag.Invalid = q.InvalidClock
	return tag
}

// stamp gives the tag of a record. Whether the tag is made invalid depends on the record's number, so that every read
// has the same invalid tags.
func (q Quirks) stamp(t time.Time, number int64) asdu.Time {
	every := func(n int) bool { return n > 0 && number%int64(n) == 0 }
	if every(q.ZeroStampEvery) {
		return asdu.Time{}
	}
	tag := q.tag(t)
	tag.Invalid = every(q.InvalidStampEvery)
	return tag
}

// readRange gives the stamps that a request's range takes in.
func (r request) readRange(limits asdu.Range) (metering.Range, bool) {
	q := r.meter.Quirks
	from, fromPossible := q.readTag(limits.From, r.meter.Zone, true)
	to, toPossible := q.readTag(limits.To, r.meter.Zone, false)
	if !q.ExcludeStart {
		from = from.Add(-time.Nanosecond)
	}
	if q.ExcludeEnd {
		to = to.Add(-time.Nanosecond)
	}
	return metering.Range{From: from, To: to}, fromPossible && toPossible
}

// echo gives the request back with another cause.
func (r request) echo(cause asdu.Cause, negative bool) asdu.ASDU {
	echo := r.Echo(cause, negative)
	// A list's request ends with the two tags of its range.
	const tagSize, dayByte, dayMask = 5, 2, 0x1F
	if end := len(echo.Body); r.meter.Quirks.ZeroWeekdays && r.Type.Pattern() == asdu.PatternList && end >= 2*tagSize {
		echo.Body = slices.Clone(echo.Body)
		echo.Body[end-2*tagSize+dayByte] &= dayMask
		echo.Body[end-tagSize+dayByte] &= dayMask
	}
	return echo
}
