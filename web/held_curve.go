package web

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// heldCurve is a stretch of stored intervals, and what was due.
type heldCurve struct {
	period    metering.Period
	intervals []metering.Interval
	dueFrom   metering.Date
	// now is in the meter's zone.
	now time.Time
}

func (c heldCurve) at(end time.Time) (interval metering.Interval, stored bool) {
	i, stored := slices.BinarySearchFunc(c.intervals, end, func(i metering.Interval, end time.Time) int { return i.End.Compare(end) })
	if stored {
		interval = c.intervals[i]
	}
	return interval, stored
}

// ends gives the end of every interval of some days, stored or not.
func (c heldCurve) ends(first, last metering.Date) (ends []time.Time) {
	zone := c.now.Location()
	for end, stop := c.period.Add(first.Start(zone), 1), (last + 1).Start(zone); !end.After(stop); end = c.period.Add(end, 1) {
		ends = append(ends, end)
	}
	return ends
}

func (c heldCurve) lastEnd() time.Time {
	if len(c.intervals) == 0 {
		return time.Time{}
	}
	return c.intervals[len(c.intervals)-1].End
}

// isDue leaves out the part of today that comes after the last read.
func (c heldCurve) isDue(end time.Time) bool {
	return !end.After(metering.Later(metering.Daily.Floor(c.now), c.lastEnd())) && metering.DayOf(end) >= c.dueFrom
}

// justBegun reports whether all that is stored of today is the little that a night's collection brings.
func (c heldCurve) justBegun() bool {
	const night = 3 * time.Hour
	stored := c.lastEnd().Sub(metering.Daily.Floor(c.now))
	return stored > 0 && stored <= night
}
