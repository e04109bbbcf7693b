package metering

import (
	"fmt"
	"time"
)

// Period is the length of a curve's intervals, in minutes.
type Period int

// Daily is the period of daily values: a local day, however long it is.
const Daily Period = 1440

// Duration is the period's nominal length.
func (p Period) Duration() time.Duration { return time.Duration(p) * time.Minute }

// IsCurve reports whether p is a period that load curves have.
func (p Period) IsCurve() bool { return p == 5 || p == 15 || p == 30 || p == 60 }

// Floor gives the last end of an interval at or before t, in t's zone.
func (p Period) Floor(t time.Time) time.Time {
	if p == Daily {
		return DateOf(t).Start(t.Location())
	}
	return t.Truncate(p.Duration())
}

// Add gives the end that lies n intervals after end.
func (p Period) Add(end time.Time, n int) time.Time {
	if p == Daily {
		return DateOf(end).AddDays(n).Start(end.Location())
	}
	return end.Add(time.Duration(n) * p.Duration())
}

// Span gives the time that the interval which ends at end covers.
func (p Period) Span(end time.Time) Range { return Range{From: p.Add(end, -1), To: end} }

// Ceil gives the end of the interval that holds t, in t's zone.
func (p Period) Ceil(t time.Time) time.Time { return p.Add(p.Floor(t.Add(-time.Nanosecond)), 1) }

// Covered gives the ranges of time that sorted intervals cover.
func (p Period) Covered(intervals []Interval) (held Ranges) {
	for i := range intervals {
		held = held.Add(p.Span(intervals[i].End))
	}
	return held
}

// Align narrows r to the start of its first interval and the end of its last.
func (p Period) Align(r Range) Range { return Range{From: p.Floor(r.From), To: p.Floor(r.To)} }

// Count gives the number of intervals that end in r.
func (p Period) Count(r Range) int {
	r = p.Align(r)
	return max(0, int(r.To.Sub(r.From).Round(p.Duration())/p.Duration()))
}

// Missing gives the parts of r for which the sorted intervals have nothing.
func (p Period) Missing(r Range, intervals []Interval) Ranges {
	var missing Ranges
	rest := p.Align(r)
	for i := range intervals {
		end := intervals[i].End.In(r.From.Location())
		switch {
		case !rest.Contains(end):
		case p != Daily && end.Unix()-rest.From.Unix() == int64(p)*60 && end.Nanosecond() == 0:
			// Nearly every interval follows on the last, and needs no rounding.
			rest.From = end
		default:
			start := p.Floor(end.Add(-time.Nanosecond))
			missing, rest.From = missing.Add(Range{From: rest.From, To: start}), p.Add(start, 1)
		}
	}
	return missing.Add(rest)
}

// Kind says whether a curve holds each period's energy, or the register's reading at each period's end.
type Kind string

// The kinds of curve.
const (
	Increment Kind = "increment"
	Absolute  Kind = "absolute"
)

// Check refuses anything but the two kinds.
func (k Kind) Check() error {
	if k != Increment && k != Absolute {
		return Invalid("kind", "%q is not a kind of curve; use increment or absolute", k)
	}
	return nil
}

// Curve names one series of intervals that a meter records.
type Curve struct {
	Period Period `json:"period"`
	Kind   Kind   `json:"kind"`
}

// IsLoadCurve reports whether c holds each interval's energy, and not registers or daily values.
func (c Curve) IsLoadCurve() bool { return c.Kind == Increment && c.Period.IsCurve() }

func (c Curve) String() string {
	if c.Period == Daily {
		return fmt.Sprintf("daily_%s", c.Kind)
	}
	return fmt.Sprintf("curve_%d_%s", c.Period, c.Kind)
}

// CurveData is what one read of a curve gave.
type CurveData struct {
	// Intervals end in the range asked for, once each, in order, in the meter's zone.
	Intervals []Interval
	// Registers are set if Intervals are the Differences of cumulative registers. They are stored as the absolute curve.
	Registers []Interval
	// Unplaced are reported, but kept out of the curve. Each has an invalid time or none, or shares its time with
	// other values, or covers more or less than one period.
	Unplaced []Interval
	// Doubts concern some of Intervals, or the times of some of Unplaced.
	Doubts Doubts
	// Clock is set if the read had to look at the meter's clock.
	Clock *Clock
}
