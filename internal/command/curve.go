package command

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

const (
	defaultPeriod    = 15
	defaultDailyDays = 31
	mostUnplaced     = 500
)

// ReadCurve reads a load curve.
var ReadCurve = define[metering.CurveReader](readCurve, Type{
	Name: "read_curve", Label: "Read load curve", Role: metering.Operator, MeterTab: "/",
	Inputs: []Input{fromInput, toInput, {Name: "period", Label: "Curve", Kind: NumberInput, Choices: []Choice{
		{"15", "15 min"}, {"60", "60 min"}, {"5", "5 min"}, {"30", "30 min"},
	}}, kindInput},
})

// ReadDaily reads daily values.
var ReadDaily = define[metering.CurveReader](readDaily, Type{
	Name: "read_daily", Label: "Read daily values", Role: metering.Operator, MeterTab: "/",
	Inputs: []Input{fromInput, toInput, kindInput},
})

// CurveParams are those of read_curve. With no range, it reads yesterday.
type CurveParams struct {
	Period metering.Period `json:"period,omitempty"`
	Kind   metering.Kind   `json:"kind,omitempty"`
	metering.Span
}

// DailyParams are those of read_daily.
type DailyParams struct {
	Kind metering.Kind `json:"kind,omitempty"`
	metering.Span
}

// CurveResult is the result of read_curve and read_daily.
type CurveResult struct {
	metering.Curve
	metering.Range
	// ReadTo is how far the read has got: To, once it is done.
	ReadTo   time.Time `json:"read_to"`
	Expected int       `json:"expected"`
	Received int       `json:"received"`
	// Missing is what the meter does not hold, up to ReadTo.
	Missing metering.Ranges `json:"missing"`
	// Unplaced came with an invalid time, or are not one period's energy, so are shown here and not stored.
	Unplaced []metering.Interval `json:"unplaced,omitempty"`
	// Doubts are the evidence against some of the range, which becomes findings.
	Doubts metering.Doubts `json:"doubts,omitempty"`
	// Intervals are not kept in the history, but added from the store when
	// one command is shown. Truncated says that the store has more.
	Intervals []metering.Interval `json:"intervals,omitzero"`
	Units     metering.Channels   `json:"units,omitzero"`
	Truncated bool                `json:"truncated,omitempty"`
}

// Show adds the intervals, for a reply.
func (r *CurveResult) Show(intervals []metering.Interval) {
	r.Intervals, r.Units = intervals, metering.ChannelsOf(intervals).With(r.Unplaced)
}

func (p CurveParams) check(zone *time.Location, asOf time.Time) error {
	_, err := p.plan(zone, asOf)
	return err
}

func (p CurveParams) plan(zone *time.Location, asOf time.Time) (CurveResult, error) {
	curve := metering.Curve{Period: cmp.Or(p.Period, defaultPeriod), Kind: cmp.Or(p.Kind, metering.Increment)}
	if !curve.Period.IsCurve() {
		return CurveResult{}, metering.Invalid("period",
			"%d is not a curve's period; use 5, 15, 30 or 60 minutes, or read_daily for days", p.Period)
	}
	return planCurve(curve, p.Span, zone, asOf, 1)
}

func (p DailyParams) check(zone *time.Location, asOf time.Time) error {
	_, err := p.plan(zone, asOf)
	return err
}

func (p DailyParams) plan(zone *time.Location, asOf time.Time) (CurveResult, error) {
	return planCurve(metering.Curve{Period: metering.Daily, Kind: cmp.Or(p.Kind, metering.Absolute)}, p.Span, zone, asOf,
		defaultDailyDays)
}

func planCurve(curve metering.Curve, span metering.Span, zone *time.Location, asOf time.Time, days int) (CurveResult, error) {
	if err := curve.Kind.Check(); err != nil {
		return CurveResult{}, err
	}
	if span == (metering.Span{}) {
		asOf = metering.Daily.Floor(asOf.In(zone))
	}
	r, err := resolveSpan(span, zone, asOf, days)
	r = curve.Period.Align(r)
	return CurveResult{Curve: curve, Range: r, ReadTo: r.From, Expected: curve.Period.Count(r), Missing: metering.Ranges{}}, err
}

func readCurve(ctx context.Context, r *Run, p CurveParams, result *CurveResult) error {
	return readPlanned(ctx, r, p.plan, result)
}

func readDaily(ctx context.Context, r *Run, p DailyParams, result *CurveResult) error {
	return readPlanned(ctx, r, p.plan, result)
}

func readPlanned(ctx context.Context, r *Run, plan func(*time.Location, time.Time) (CurveResult, error), result *CurveResult) error {
	zone := r.zone()
	planned, err := plan(zone, r.Command.AsOf)
	if err != nil {
		return err
	}
	// If the meter's zone was corrected since the last attempt, the range has moved, and the read starts again.
	if !planned.From.Equal(result.From) || zoneOffset(planned.From) != zoneOffset(result.From) {
		*result = planned
	}
	for result.ReadTo.Before(result.To) {
		if err := r.checkpointIfUnsaved(ctx); err != nil {
			return err
		}
		rest := metering.Range{From: result.ReadTo, To: result.To}.In(zone)
		got, err := r.readStep(ctx, result.Curve, firstStep(result.Period, rest, r.stepLength(result.Curve)))
		if !got.covered.Empty() {
			result.ReadTo, result.Received = got.covered.To, result.Received+len(got.Intervals)
			result.Unplaced = addUnplaced(result.Unplaced, got.Unplaced)
			for _, doubt := range got.Doubts.Without(got.missing) {
				if len(result.Doubts) < mostUnplaced && doubt.Cause != metering.DoubtSetAside {
					result.Doubts = result.Doubts.Add(doubt.Cause, doubt.Range)
				}
			}
			for _, gap := range got.missing {
				result.Missing = result.Missing.Add(gap)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func zoneOffset(t time.Time) int {
	_, seconds := t.Zone()
	return seconds
}

// addUnplaced drops repeats, since a meter may send the same record for two neighbouring steps.
func addUnplaced(kept, more []metering.Interval) []metering.Interval {
	for _, interval := range more {
		if len(kept) < mostUnplaced && (interval.End.IsZero() || !slices.ContainsFunc(kept, interval.Equal)) {
			kept = append(kept, interval)
		}
	}
	return kept
}
