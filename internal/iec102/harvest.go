package iec102

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// harvest gathers what the requests for one range of a curve bring.
type harvest struct {
	curve  metering.Curve
	record asdu.Record
	way    way
	want   metering.Range

	// intervals end in want, once each, in order.
	intervals []metering.Interval
	// unplaced have no usable stamp. Rejected have one, but are not that interval's energy.
	unplaced, rejected []metering.Interval
	stamps             stamps
	// shaky is set if an answer may have been lost.
	shaky bool
	// unordered is set if the meter did not send oldest first.
	unordered bool
	// spoilt is set if an answer made no sense, which casts doubt on the rest.
	spoilt bool
}

func (h *harvest) request(span asdu.Range) request {
	const mostExtra = 1 << 17
	r := h.way.request(h.curve.Kind, h.record, span)
	r.extra = int(min(mostExtra, h.want.To.Sub(h.want.From)/shortestPeriod))
	return r
}

func (h *harvest) data() metering.CurveData {
	data := metering.CurveData{Unplaced: slices.Concat(h.unplaced, h.rejected)}
	if len(h.intervals) > 0 {
		data.Intervals = h.intervals
	}
	return data
}

func (h *harvest) missing() metering.Ranges { return h.curve.Period.Missing(h.want, h.intervals) }

func (h *harvest) addAnswers(answers []asdu.ASDU) error {
	h.intervals = slices.Grow(h.intervals, min(len(answers)*h.way.intervalsPerFrame(), h.curve.Period.Count(h.want)))
	if h.way.block == 0 {
		return h.addTotals(answers)
	}
	blocks := make(asdu.Blocks, 0, h.way.intervalsPerFrame())
	for _, answer := range answers {
		if err := answer.DecodeInto(&blocks); err != nil {
			return err
		}
		for i := range blocks {
			h.add(blocks[i].Totals[:], blocks[i].End)
		}
	}
	return nil
}

func (h *harvest) addTotals(answers []asdu.ASDU) error {
	var period asdu.Totals
	for _, answer := range answers {
		if err := answer.DecodeInto(&period); err != nil {
			return err
		}
		if err := reading.CheckChannels(period.Totals); err != nil {
			return err
		}
		h.add(period.Totals, period.End)
	}
	return nil
}

func (h *harvest) add(totals []asdu.Total, end asdu.Time) {
	interval, placed := reading.Interval(totals, end, h.want.From.Location())
	switch {
	case interval.Empty():
		// With no channel there is nothing to keep, and the interval stays missing.
	case !placed:
		h.unplaced = append(h.unplaced, interval)
	case !h.stamps.add(interval.End):
		if h.want.Contains(interval.End) {
			h.unplaced = append(h.unplaced, interval)
		}
	case h.want.Contains(interval.End):
		h.insert(interval)
	}
}

func (h *harvest) insert(interval metering.Interval) {
	if slices.ContainsFunc(h.rejected, func(other metering.Interval) bool { return other.End.Equal(interval.End) }) {
		if !slices.ContainsFunc(h.rejected, interval.Equal) {
			h.rejected = append(h.rejected, interval)
		}
		return
	}
	if count := len(h.intervals); count == 0 || interval.End.After(h.intervals[count-1].End) {
		h.intervals = append(h.intervals, interval)
		return
	}
	at, found := slices.BinarySearchFunc(h.intervals, interval.End, func(i metering.Interval, end time.Time) int { return i.End.Compare(end) })
	if !found {
		h.intervals, h.unordered = slices.Insert(h.intervals, at, interval), true
		return
	}
	merged := h.intervals[at]
	for channel, value := range interval.Values() {
		if earlier, had := merged.Get(channel); had && earlier != value {
			// A clock that was set back records an instant twice, and neither is all of it.
			h.rejected, h.intervals = append(h.rejected, h.intervals[at], interval), slices.Delete(h.intervals, at, at+1)
			return
		}
		merged.Set(channel, value)
	}
	h.intervals[at] = merged
}

func (h *harvest) setAside(stretches metering.Ranges) {
	for _, stretch := range stretches {
		h.intervals = slices.DeleteFunc(h.intervals, func(interval metering.Interval) bool {
			if stretch.Contains(interval.End) {
				h.rejected = append(h.rejected, interval)
			}
			return stretch.Contains(interval.End)
		})
	}
}

func (h *harvest) keepUntil(end time.Time) {
	h.intervals = slices.DeleteFunc(h.intervals, func(interval metering.Interval) bool { return interval.End.After(end) })
}
