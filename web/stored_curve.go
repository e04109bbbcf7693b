package web

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// storedCurve is some days of a meter's stored curve, with what is needed to tell which intervals are missing.
type storedCurve struct {
	period    metering.Period
	intervals []metering.Interval
	// dueFrom is the first day for which readings are expected.
	dueFrom metering.Date
	// now is in the meter's zone.
	now time.Time
}

func (c storedCurve) at(end time.Time) (interval metering.Interval, stored bool) {
	i, stored := slices.BinarySearchFunc(c.intervals, end,
		func(i metering.Interval, end time.Time) int { return i.End.Compare(end) })
	if stored {
		interval = c.intervals[i]
	}
	return interval, stored
}

// ends gives the end of every interval of some days, stored or not.
func (c storedCurve) ends(first, last metering.Date) (ends []time.Time) {
	zone := c.now.Location()
	for end, stop := c.period.Add(first.Start(zone), 1), (last + 1).Start(zone); !end.After(stop); end = c.period.Add(end, 1) {
		ends = append(ends, end)
	}
	return ends
}

func (c storedCurve) lastEnd() time.Time {
	if len(c.intervals) == 0 {
		return time.Time{}
	}
	return c.intervals[len(c.intervals)-1].End
}

// isDue reports whether an interval should be stored by now. The part of today after the last read is not due.
func (c storedCurve) isDue(end time.Time) bool {
	return !end.After(metering.Later(metering.Daily.Floor(c.now), c.lastEnd())) && metering.DayOf(end) >= c.dueFrom
}

// todayBarelyRead reports whether today has only the first few hours, which the nightly collection brings.
func (c storedCurve) todayBarelyRead() bool {
	const night = 3 * time.Hour
	stored := c.lastEnd().Sub(metering.Daily.Floor(c.now))
	return stored > 0 && stored <= night
}
