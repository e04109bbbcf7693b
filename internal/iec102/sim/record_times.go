package sim

import (
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
)

// OtherPeriod is a time in which a curve had another period. For ends within
// Range, the curve whose usual period is Curve closed its records on the grid of Period.
type OtherPeriod struct {
	metering.Range
	Curve, Period metering.Period
}

// recordTimes finds the instants at which one curve closes its records.
type recordTimes struct {
	meter  *Meter
	period metering.Period
	// days knows the limits of the zone's days.
	days *cursor
}

// last gives the latest at or before t.
func (r recordTimes) last(t time.Time) time.Time {
	t = t.In(r.meter.Zone)
	switch keeping := r.meter.Quirks.Timekeeping; {
	case r.period != metering.Daily:
		for t = t.Truncate(r.step()); !r.closesAt(t); {
			t = t.Add(-r.step())
		}
		return t
	case keeping.oneTimeAllYear():
		return metering.Daily.Floor(keeping.shown(t)).In(r.meter.Zone)
	}
	r.days.seek(t)
	return r.days.current.start
}

// next gives the one that follows the record that ends at t.
func (r recordTimes) next(t time.Time) time.Time {
	switch keeping := r.meter.Quirks.Timekeeping; {
	case r.period != metering.Daily:
		for t = t.Add(r.step()); !r.closesAt(t); {
			t = t.Add(r.step())
		}
		return t
	case keeping.oneTimeAllYear():
		return metering.Daily.Add(keeping.shown(t), 1).In(r.meter.Zone)
	}
	r.days.seek(t)
	return r.days.current.end
}

// lastKept is like last, but skips the records that lie in Holes.
func (r recordTimes) lastKept(t time.Time) time.Time {
	first := firstDate.Start(r.meter.Zone)
	t = r.last(t)
	for _, hole := range slices.Backward(r.meter.Holes) {
		if hole.Contains(t) {
			t = r.last(metering.Later(hole.From, first))
		}
	}
	return t
}

// step is the grid that all of a load curve's records lie on.
func (r recordTimes) step() time.Duration {
	if r.meter.keepsToGrid() {
		return r.period.Duration()
	}
	return time.Minute
}

// closesAt takes an instant on the grid of step.
func (r recordTimes) closesAt(t time.Time) bool {
	return r.meter.keepsToGrid() || r.meter.isPeriodEnd(r.period, t) || slices.ContainsFunc(r.meter.ExtraRecords, t.Equal)
}

func (m *Meter) keepsToGrid() bool { return len(m.ExtraRecords)+len(m.OtherPeriods) == 0 }

// isPeriodEnd reports whether t is on the grid that a load curve had at that time.
func (m *Meter) isPeriodEnd(curve metering.Period, t time.Time) bool {
	period := curve
	for _, other := range m.OtherPeriods {
		if other.Curve == curve && other.Contains(t) {
			period = other.Period
		}
	}
	return period.Floor(t).Equal(t)
}

// regular gives the meter without the settings that move its records off the regular grid.
func (m Meter) regular() Meter {
	m.ExtraRecords, m.OtherPeriods, m.Quirks = nil, nil, Quirks{}
	return m
}

func (m Meter) checkRecordTimes() error {
	for _, at := range m.ExtraRecords {
		if !at.Truncate(time.Minute).Equal(at) {
			return fmt.Errorf("an extra record cannot close at %s; give a whole minute", at.Format(time.RFC3339Nano))
		}
	}
	const minutesPerDay = 24 * 60
	for i, other := range m.OtherPeriods {
		overlaps := func(o OtherPeriod) bool { return o.Curve == other.Curve && !o.Intersect(other.Range).Empty() }
		switch {
		case other.Curve == 0 || !slices.Contains(m.Periods[:], other.Curve):
			return fmt.Errorf("it has no curve of %d minutes to give another period", other.Curve)
		case other.Period <= 0 || other.Period >= minutesPerDay || minutesPerDay%other.Period != 0:
			return fmt.Errorf("the other period is %d minutes; give one that divides a day, from 1 to 720", other.Period)
		case other.Empty():
			return fmt.Errorf("the other period from %s must end after it starts", other.From.Format(time.RFC3339))
		case slices.ContainsFunc(m.OtherPeriods[:i], overlaps):
			return fmt.Errorf("the other period from %s overlaps another of the %d-minute curve",
				other.From.Format(time.RFC3339), other.Curve)
		}
	}
	return nil
}
