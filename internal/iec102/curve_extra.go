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

// addStamped notes a usable stamp, and checks the unstamped records that came just before it. They are extra records
// if they came between two consecutive periods, or if their time lies within this period.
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
func (b *curveBuffer) setPartialAside() {
	if b.curve.Kind != metering.Increment || len(b.extras.offGrid)+len(b.extras.doubled) == 0 {
		return
	}
	b.doubtDoubled()
	period := b.curve.Period
	recorded := period.Covered(b.intervals)
	for _, interval := range b.rejected {
		recorded = recorded.Add(period.Span(interval.End))
	}
	var partial metering.Ranges
	for _, extra := range b.extras.offGrid {
		span := period.Span(period.Ceil(extra))
		next := slices.IndexFunc(b.intervals, func(i metering.Interval) bool { return i.End.After(extra) })
		switch {
		case next < 0 || !b.want.Contains(extra):
		case b.intervals[next].End.Equal(span.To) && (recorded.Contains(span.From) || !b.want.Contains(span.From)):
			partial = partial.Add(span)
		default:
			// A regular record is missing beside it, so its stamp may only be off, or the supply was lost.
			b.doubts = b.doubts.Add(metering.DoubtIrregular, period.Span(b.intervals[next].End))
		}
	}
	b.setAside(partial)
}

// doubtDoubled handles two records with the same stamp. If they differ, both are already set aside, and the next
// interval is doubted, since the second record may be its start. If they are equal, one is taken for a copy. The
// interval is doubted only if their sum is nearer to the previous interval than each is alone.
func (b *curveBuffer) doubtDoubled() {
	period := b.curve.Period
	for _, end := range b.extras.doubled {
		pair := metering.EndingIn(b.intervals, metering.Range{From: period.Add(end, -2), To: end})
		if len(pair) == 0 || !pair[len(pair)-1].End.Equal(end) {
			if slices.ContainsFunc(b.rejected, func(i metering.Interval) bool { return i.End.Equal(end) }) {
				b.doubts = b.doubts.Add(metering.DoubtIrregular, period.Span(period.Add(end, 1)).Intersect(b.want))
			}
			continue
		}
		before, _ := pair[0].ActiveEnergy()
		if each, _ := pair[len(pair)-1].ActiveEnergy(); each.Sign() > 0 &&
			(len(pair) == 1 || each.Times(3).Cmp(before.Times(2)) < 0) {
			b.doubts = b.doubts.Add(metering.DoubtIrregular, period.Span(end))
		}
	}
}
