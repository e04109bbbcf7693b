package iec102

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

// A lump is an interval that also holds the energy of the gap before it. It comes from a longer period that lasted
// for only one or two records, which leaves the same stamps as a short gap. Only the values tell the two apart, and
// the hourly curve's do so best.

const hourly metering.Period = 60

// shortGaps gives the time around the gaps that a longer period could have left, in whole hours.
func (b *curveBuffer) shortGaps() (around metering.Range) {
	period := b.curve.Period
	for i, interval := range b.intervals {
		gap := metering.Range{From: b.want.From, To: interval.End}
		if i > 0 {
			gap.From = b.intervals[i-1].End
		} else if b.mayFollowAGap() {
			gap.From = interval.End.Add(-time.Hour)
		}
		wholeHours := hourly.Floor(gap.From).Equal(gap.From) && hourly.Floor(gap.To).Equal(gap.To)
		if length := gap.To.Sub(gap.From); length > period.Duration() &&
			(length <= time.Hour || wholeHours && length <= lookAround) {
			if around.Empty() {
				around.From = hourly.Floor(gap.From)
			}
			around.To = hourly.Ceil(gap.To)
		}
	}
	return around
}

// mayFollowAGap reports whether the records before the range should be read. That is so if none of them is known, and
// the first interval could end a longer period or is unusually large. A day's first interval is left to validation,
// so that a sound meter's day costs no extra request.
func (b *curveBuffer) mayFollowAGap() bool {
	first := b.curve.Period.Span(b.intervals[0].End)
	if !first.From.Equal(b.want.From) || b.hasPreviousRecord || metering.Daily.Floor(first.From).Equal(first.From) {
		return false
	}
	alone := validation.Stretch{Period: b.curve.Period, Intervals: b.intervals[:min(3, len(b.intervals))],
		Since: b.curve.Period.Add(first.From, -1)}
	return len(b.intervals) == 1 || endsLongerPeriod(b.curve, first.To) || len(alone.Lumps()) > 0
}

// endsLongerPeriod reports whether an interval's stamp could also be that of a longer period's energy.
func endsLongerPeriod(curve metering.Curve, end time.Time) bool {
	return curve.Kind == metering.Increment &&
		slices.ContainsFunc(longerPeriods,
			func(longer metering.Period) bool { return longer > curve.Period && longer.Floor(end).Equal(end) })
}

// setLumpsAside keeps out of the curve an interval that holds a gap's energy as well as its own.
func (s *session) setLumpsAside(ctx context.Context, got *curveBuffer) error {
	if !got.mayHoldLongerPeriods() {
		return nil
	}
	around := got.shortGaps()
	if around.Empty() {
		return nil
	}
	period := got.curve.Period
	stretch := validation.Stretch{Period: period, Intervals: got.intervals, Since: got.want.From}
	wider := metering.Range{From: period.Add(around.From, -2), To: period.Add(around.To, 2)}
	if wider.From.Before(got.want.From) || wider.To.After(got.want.To) {
		beside, err := s.fetch(ctx, got.curve, got.record, wider)
		if err != nil {
			return err
		}
		stretch.Intervals, stretch.Since = beside.intervals, wider.From
	}
	if record, known := s.recordOf(hourly); known {
		hours, err := s.fetch(ctx, metering.Curve{Period: hourly, Kind: metering.Increment}, record, around)
		if err != nil && !isPartial(err) {
			return err
		}
		if err == nil && hours.stamps.offGrid == 0 {
			stretch.Hours = hours.intervals
		}
	}
	for _, lump := range stretch.Lumps() {
		switch span := period.Span(lump.To); {
		case !got.want.Contains(lump.To):
		case lump.Sure:
			got.setAside(metering.Ranges{span})
		default:
			got.doubts = got.doubts.Add(metering.DoubtIrregular, span)
		}
	}
	return nil
}

// dropLumps is setLumpsAside for a read that broke off. It drops everything from the first possible lump on, so that
// it is read again.
func (b *curveBuffer) dropLumps() {
	if !b.mayHoldLongerPeriods() {
		return
	}
	if lumps := (validation.Stretch{Period: b.curve.Period, Intervals: b.intervals, Since: b.want.From}).Lumps(); len(lumps) > 0 {
		b.keepUntil(lumps[0].From)
	}
}
