package iec102

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// Only the stamp before an interval tells where it began. One that follows a
// gap may instead hold the energy of a longer period, from before or after the
// meter's period was changed.

const (
	// tellingGaps is how many gaps in a row, each of one longer period, show
	// that period. Fewer are judged by their values, in curve_lumps.go.
	tellingGaps = 3
	// lookAround has room for that many of the longest.
	lookAround = (tellingGaps + 1) * time.Hour
)

var longerPeriods = []metering.Period{15, 30, 60}

// coarserStretches gives the unbroken rows of gaps in which a longer period shows.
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
	for i := 1; i < len(row) && alike < tellingGaps; i++ {
		switch gap := gapBefore(row, i); {
		case !slices.Contains(longerPeriods, gap) || !gap.Floor(row[i].End).Equal(row[i].End):
			alike = 0
		case alike > 0 && gap == gapBefore(row, i-1):
			alike++
		default:
			alike = 1
		}
	}
	return alike == tellingGaps
}

// mayBeCoarser reports whether an interval could be the outermost of a longer
// period's, when no other stamp is known within room of it.
func (h *curveBuffer) mayBeCoarser(end time.Time, room time.Duration) bool {
	return slices.ContainsFunc(longerPeriods, func(longer metering.Period) bool {
		return longer > h.curve.Period && room <= longer.Duration() && longer.Floor(end).Equal(end)
	})
}

// openAtStart reports whether a longer period may reach in from before the range.
func (h *curveBuffer) openAtStart() bool {
	first := h.intervals[0].End
	room := first.Sub(h.want.From)
	joined := len(h.intervals) == 1 && h.stamps.neighbours || len(h.intervals) > 1 && gapBefore(h.intervals, 1) == h.curve.Period
	return (room > h.curve.Period.Duration() || !joined) && h.mayBeCoarser(first, room)
}

// openAtEnd gives the last intervals, if a longer period may begin with them and go on after until.
func (h *curveBuffer) openAtEnd(until time.Time) (stretch metering.Range, open bool) {
	first := len(h.intervals) - 1
	for first > 0 && gapBefore(h.intervals, first) != h.curve.Period {
		first--
	}
	stretch = metering.Range{From: h.intervals[first].End, To: h.intervals[len(h.intervals)-1].End}
	if len(h.intervals) == 1 {
		return metering.Range{From: h.want.From, To: stretch.To}, h.openAtStart()
	}
	return stretch, slices.Contains(longerPeriods, gapBefore(h.intervals, len(h.intervals)-1)) && !stretch.Empty() &&
		h.mayBeCoarser(stretch.To, until.Sub(stretch.To))
}

// spansPeriods reports whether the harvest holds energies that a longer period could inflate.
func (h *curveBuffer) spansPeriods() bool {
	return len(h.intervals) > 0 && h.curve.Kind == metering.Increment && h.curve.Period < slices.Max(longerPeriods)
}

// setCoarserAside keeps a longer period's values out of the curve. Where too
// few stamps tell, it looks beyond the range.
func (s *session) setCoarserAside(ctx context.Context, got *curveBuffer) error {
	if !got.spansPeriods() {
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
			// A change that has just been made shows in no stamps yet.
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

// dropCoarser is setCoarserAside for a read that broke off. What it cannot tell is left to be read again.
func (h *curveBuffer) dropCoarser() {
	if !h.spansPeriods() {
		return
	}
	if h.openAtStart() {
		h.intervals = nil
		return
	}
	coarser := coarserStretches(h.intervals, h.curve.Period)
	if last, open := h.openAtEnd(h.intervals[len(h.intervals)-1].End); open {
		h.keepUntil(last.From)
	}
	h.setAside(coarser)
}
