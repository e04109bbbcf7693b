package iec102

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// This file finds intervals that were recorded with a longer period, before or after the meter's period was changed.
// A record has only its end, so the previous stamp is all that shows where it began. A record that follows a gap may
// therefore hold a longer period's energy.

const (
	// gapsThatShowPeriod is how many equal gaps in a row prove a longer period. Fewer gaps are judged by their
	// values, in curve_lumps.go.
	gapsThatShowPeriod = 3
	// lookAround is how far to read beyond a range. It fits that many gaps of the longest period.
	lookAround = (gapsThatShowPeriod + 1) * time.Hour
)

var longerPeriods = []metering.Period{15, 30, 60}

// coarserStretches gives the stretches whose stamps show a longer period.
func coarserStretches(intervals []metering.Interval, period metering.Period) (found metering.Ranges) {
	for first := 0; first < len(intervals); {
		end := first + 1
		for end < len(intervals) && gapBefore(intervals, end) != period {
			end++
		}
		if row := intervals[first:end]; showsLongerPeriod(row) {
			// The row's first interval follows directly on another, unless nothing is known of what came before it.
			stretch := metering.Range{From: row[0].End, To: row[len(row)-1].End}
			if first == 0 {
				stretch.From = period.Add(stretch.From, -1)
			}
			found = found.Add(stretch)
		}
		first = end
	}
	return found
}

func gapBefore(intervals []metering.Interval, i int) metering.Period {
	return metering.Period((intervals[i].End.Unix() - intervals[i-1].End.Unix()) / 60)
}

func showsLongerPeriod(row []metering.Interval) bool {
	alike := 0
	for i := 1; i < len(row) && alike < gapsThatShowPeriod; i++ {
		switch gap := gapBefore(row, i); {
		case !slices.Contains(longerPeriods, gap) || !gap.Floor(row[i].End).Equal(row[i].End):
			alike = 0
		case alike > 0 && gap == gapBefore(row, i-1):
			alike++
		default:
			alike = 1
		}
	}
	return alike == gapsThatShowPeriod
}

// mayBeCoarser reports whether the interval that ends at end could be the first or the last of a longer period. room
// is its distance from the edge of the range, within which there is no other stamp.
func (b *curveBuffer) mayBeCoarser(end time.Time, room time.Duration) bool {
	return slices.ContainsFunc(longerPeriods, func(longer metering.Period) bool {
		return longer > b.curve.Period && room <= longer.Duration() && longer.Floor(end).Equal(end)
	})
}

// openAtStart reports whether the first interval may belong to a longer period that began before the range.
func (b *curveBuffer) openAtStart() bool {
	first := b.intervals[0].End
	room := first.Sub(b.want.From)
	joined := len(b.intervals) == 1 && b.stamps.neighbours || len(b.intervals) > 1 && gapBefore(b.intervals, 1) == b.curve.Period
	return (room > b.curve.Period.Duration() || !joined) && b.mayBeCoarser(first, room)
}

// openAtEnd gives the last intervals, if a longer period may begin with them and go on after until.
func (b *curveBuffer) openAtEnd(until time.Time) (stretch metering.Range, open bool) {
	first := len(b.intervals) - 1
	for first > 0 && gapBefore(b.intervals, first) != b.curve.Period {
		first--
	}
	stretch = metering.Range{From: b.intervals[first].End, To: b.intervals[len(b.intervals)-1].End}
	if len(b.intervals) == 1 {
		return metering.Range{From: b.want.From, To: stretch.To}, b.openAtStart()
	}
	return stretch, slices.Contains(longerPeriods, gapBefore(b.intervals, len(b.intervals)-1)) && !stretch.Empty() &&
		b.mayBeCoarser(stretch.To, until.Sub(stretch.To))
}

// mayHoldLongerPeriods reports whether the buffer has increments of a period for which a longer one exists.
func (b *curveBuffer) mayHoldLongerPeriods() bool {
	return len(b.intervals) > 0 && b.curve.Kind == metering.Increment && b.curve.Period < slices.Max(longerPeriods)
}

// setCoarserAside keeps a longer period's values out of the curve. If the range has too few stamps to decide, it
// reads beyond the range.
func (s *session) setCoarserAside(ctx context.Context, got *curveBuffer) error {
	if !got.mayHoldLongerPeriods() {
		return nil
	}
	seen := got.intervals
	if got.openAtStart() {
		before, err := s.fetch(ctx, got.curve, got.record, metering.Range{From: got.want.From.Add(-lookAround), To: got.want.From})
		if err != nil {
			return err
		}
		seen = slices.Concat(before.intervals, seen)
	}
	var changed metering.Ranges
	if last, open := got.openAtEnd(got.want.To); open {
		after, err := s.fetch(ctx, got.curve, got.record, metering.Range{From: got.want.To, To: got.want.To.Add(lookAround)})
		if err == nil {
			// A period that has only just been changed does not show in the stamps yet, so ask the meter.
			err = s.askPeriods(ctx)
		}
		if err != nil {
			return err
		}
		if record, _ := s.recordOf(got.curve.Period); record != got.record {
			changed = changed.Add(last)
		}
		seen = slices.Concat(seen, after.intervals)
	}
	got.setAside(append(coarserStretches(seen, got.curve.Period), changed...))
	return nil
}

// dropCoarser is setCoarserAside for a read that broke off. It drops the intervals that it cannot decide on, so that
// they are read again.
func (b *curveBuffer) dropCoarser() {
	if !b.mayHoldLongerPeriods() {
		return
	}
	if b.openAtStart() {
		b.intervals = nil
		return
	}
	coarser := coarserStretches(b.intervals, b.curve.Period)
	if last, open := b.openAtEnd(b.intervals[len(b.intervals)-1].End); open {
		b.keepUntil(last.From)
	}
	b.setAside(coarser)
}
