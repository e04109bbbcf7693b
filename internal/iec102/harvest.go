package iec102

import (
	"fmt"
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
	intervals, unplaced []metering.Interval
	stamps              stamps
	// shaky is set if the link may have lost an answer.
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
	if len(h.intervals) == 0 {
		return metering.CurveData{Unplaced: h.unplaced}
	}
	return metering.CurveData{Intervals: h.intervals, Unplaced: h.unplaced}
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
			if err := h.add(blocks[i].Totals[:], blocks[i].End); err != nil {
				return err
			}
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
		if err := h.add(period.Totals, period.End); err != nil {
			return err
		}
	}
	return nil
}

func (h *harvest) add(totals []asdu.Total, end asdu.Time) error {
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
		return h.insert(interval)
	}
	return nil
}

func (h *harvest) insert(interval metering.Interval) error {
	if count := len(h.intervals); count == 0 || interval.End.After(h.intervals[count-1].End) {
		h.intervals = append(h.intervals, interval)
		return nil
	}
	at, found := slices.BinarySearchFunc(h.intervals, interval.End, func(i metering.Interval, end time.Time) int { return i.End.Compare(end) })
	if !found {
		h.intervals, h.unordered = slices.Insert(h.intervals, at, interval), true
		return nil
	}
	for channel, value := range interval.Values() {
		if earlier, had := h.intervals[at].Get(channel); had && earlier != value {
			return fmt.Errorf("%s came twice for %s, as %d (quality %d) and as %d (quality %d)",
				channel, interval.End.Format(time.RFC3339), earlier.Amount, earlier.Quality, value.Amount, value.Quality)
		}
		h.intervals[at].Set(channel, value)
	}
	return nil
}
