package command

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

const (
	dailyValuesPerStep = 31
	longestDay         = 25 * time.Hour
)

// curveStep is what one request for a curve gave.
type curveStep struct {
	metering.CurveData
	// covered is the part of the step that the meter has answered for. It is the whole step, unless the read broke
	// off.
	covered metering.Range
	missing metering.Ranges
}

// readStep keeps what arrives even when the read breaks off, so that a line
// that drops every few frames still gets through a day.
func (r *Run) readStep(ctx context.Context, curve metering.Curve, want metering.Range) (curveStep, error) {
	data, err := session[metering.CurveReader](r).ReadCurve(ctx, curve, r.sinceSwap(want))
	// The store would refuse these too, but by then the result would have counted them.
	if bad := cmp.Or(metering.CheckIntervals(r.Meter.ID, data.Intervals), metering.CheckIntervals(r.Meter.ID, data.Registers)); bad != nil {
		return curveStep{}, bad
	}
	got := curveStep{CurveData: data, covered: want}
	if err != nil {
		got.covered.To = want.From
		if n := len(data.Intervals); n > 0 {
			got.covered.To = curve.Period.Floor(data.Intervals[n-1].End)
		}
		got.Intervals = slices.DeleteFunc(got.Intervals, func(i metering.Interval) bool { return i.End.After(got.covered.To) })
	}
	if !got.covered.Empty() {
		got.missing = curve.Period.Missing(got.covered, got.Intervals)
		readings := r.addReadings()
		readings.Curves = append(readings.Curves,
			metering.CurveReading{Curve: curve, Intervals: got.Intervals, Doubts: got.Doubts})
		if len(data.Registers) > 0 {
			registers := metering.Curve{Period: curve.Period, Kind: metering.Absolute}
			readings.Curves = append(readings.Curves, metering.CurveReading{Curve: registers, Intervals: data.Registers})
		}
		readings.Clock = cmp.Or(data.Clock, readings.Clock)
	}
	return got, err
}

// stepLength is how many intervals one step may ask for.
func (r *Run) stepLength(curve metering.Curve) int {
	n := max(1, session[metering.CurveReader](r).IntervalsIn(stepTime, curve))
	if curve.Period == metering.Daily {
		return min(n, dailyValuesPerStep)
	}
	return min(n, int(longestDay/curve.Period.Duration()))
}

// firstStep takes up to n intervals from the start of rest. In a longer range
// it stops at midnight, since the store's rows are days.
func firstStep(period metering.Period, rest metering.Range, n int) metering.Range {
	step := rest.Intersect(metering.Range{From: rest.From, To: period.Add(rest.From, n)})
	if period != metering.Daily && rest.To.Sub(rest.From) > day {
		step = step.Intersect(metering.DateOf(rest.From).Range(rest.From.Location()))
	}
	return step
}

// lastStep takes up to n intervals from the end of rest, within one day.
func lastStep(period metering.Period, rest metering.Range, n int) metering.Range {
	step := rest.Intersect(metering.Range{From: period.Add(rest.To, -n), To: rest.To})
	if period != metering.Daily {
		step = step.Intersect(metering.DayOf(rest.To).Range(rest.To.Location()))
	}
	return step
}
