package iec102

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// extraRecords are those that a meter closed within a period, as at a loss of supply or a
// change of parameters. The record that ends the period then holds only the rest of it.
type extraRecords struct {
	// offGrid are their stamps, or for one with no usable stamp, an instant in its period.
	offGrid []time.Time
	// doubled are the stamps that came twice in a row, as when one is closed within the minute of a period's end.
	doubled []time.Time
	// last is the list's latest usable stamp, and unstamped what has come since.
	last      time.Time
	unstamped []time.Time
}

func (e *extraRecords) startList() { e.last, e.unstamped = time.Time{}, nil }

// addUnstamped takes a record whose stamp is flagged, or is zero if it has none.
func (e *extraRecords) addUnstamped(stamp time.Time) { e.unstamped = append(e.unstamped, stamp) }

// addStamped finds an extra record among the unstamped ones before it: they
// are no period's own if they came between two neighbours, or name a time within its period.
func (e *extraRecords) addStamped(end time.Time, period metering.Period) {
	if len(e.unstamped) > 0 {
		later := metering.Later(end, e.last)
		span := period.Span(later)
		within := func(stamp time.Time) bool { return span.Contains(stamp) && stamp.Before(later) }
		if span.From.Equal(metering.Earlier(end, e.last)) || slices.ContainsFunc(e.unstamped, within) {
			e.offGrid = append(e.offGrid, later.Add(-time.Minute))
		}
	}
	e.last, e.unstamped = end, nil
}

// setPartialAside keeps out of the curve each interval that an extra record has taken part of.
// The parts are not added up, since no source says whether the second starts where the first ends.
func (h *curveBuffer) setPartialAside() {
	if h.curve.Kind != metering.Increment || len(h.extras.offGrid)+len(h.extras.doubled) == 0 {
		return
	}
	h.doubtDoubled()
	period := h.curve.Period
	recorded := period.Held(h.intervals)
	for _, interval := range h.rejected {
		recorded = recorded.Add(period.Span(interval.End))
	}
	var partial metering.Ranges
	for _, extra := range h.extras.offGrid {
		span := period.Span(period.Ceil(extra))
		next := slices.IndexFunc(h.intervals, func(i metering.Interval) bool { return i.End.After(extra) })
		switch {
		case next < 0 || !h.want.Contains(extra):
		case h.intervals[next].End.Equal(span.To) && (recorded.Contains(span.From) || !h.want.Contains(span.From)):
			partial = partial.Add(span)
		default:
			// A regular record is missing beside it, so its stamp may only be off, or the supply was lost.
			h.doubts = h.doubts.Add(metering.DoubtIrregular, period.Span(h.intervals[next].End))
		}
	}
	h.setAside(partial)
}

// doubtDoubled deals with two records under one stamp. If they differ, both are already set
// aside, and the second may be the start of the next interval. If they are alike, they are
// a copy, unless together they are nearer to the interval before than each is alone.
func (h *curveBuffer) doubtDoubled() {
	period := h.curve.Period
	for _, end := range h.extras.doubled {
		pair := metering.EndingIn(h.intervals, metering.Range{From: period.Add(end, -2), To: end})
		if len(pair) == 0 || !pair[len(pair)-1].End.Equal(end) {
			if slices.ContainsFunc(h.rejected, func(i metering.Interval) bool { return i.End.Equal(end) }) {
				h.doubts = h.doubts.Add(metering.DoubtIrregular, period.Span(period.Add(end, 1)).Intersect(h.want))
			}
			continue
		}
		before, _ := pair[0].ActiveEnergy()
		if each, _ := pair[len(pair)-1].ActiveEnergy(); each.Sign() > 0 && (len(pair) == 1 || each.Times(3).Cmp(before.Times(2)) < 0) {
			h.doubts = h.doubts.Add(metering.DoubtIrregular, period.Span(end))
		}
	}
}
