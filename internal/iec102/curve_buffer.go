package iec102

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// curveBuffer gathers what the requests for one range of a curve bring.
type curveBuffer struct {
	curve  metering.Curve
	record asdu.Record
	way    requestForm
	want   metering.Range

	// intervals end in want, once each, in order.
	intervals []metering.Interval
	// unplaced have no usable stamp. Rejected have one, but are not that interval's energy.
	unplaced, rejected []metering.Interval
	stamps             stamps
	doubts             metering.Doubts
	// habit is how stamps are read, and oddStamp one whose summer bit contradicts its date.
	habit    metering.SummerTime
	oddStamp *asdu.Time
	// repeated are the current answer's records of the hour that official time repeats.
	repeated []metering.Interval
	extras   extraRecords
	// anchored is set if the record that ends where want begins has come.
	anchored bool
	// shaky is set if an answer may have been lost.
	shaky bool
	// cut is set once a list has been cut short, and continuing while its rest is being asked for.
	cut, continuing bool
	reach           reach
	// unordered is set if the meter did not send oldest first.
	unordered bool
	// spoilt is set if an answer made no sense, which casts doubt on the rest.
	spoilt bool
}

func (s *session) newCurveBuffer(curve metering.Curve, record asdu.Record, w requestForm, want metering.Range) *curveBuffer {
	return &curveBuffer{curve: curve, record: record, way: w, want: want, stamps: stamps{period: curve.Period}, habit: s.habit()}
}

// nothing reports whether no record has come at all, in the range or beside it.
func (h *curveBuffer) nothing() bool { return h.stamps.none() && len(h.unplaced) == 0 }

func (h *curveBuffer) request(span asdu.Range) request {
	const mostExtra = 1 << 17
	r := h.way.request(h.curve.Kind, h.record, span)
	r.extra = int(min(mostExtra, h.want.To.Sub(h.want.From)/shortestPeriod))
	return r
}

func (h *curveBuffer) data() metering.CurveData {
	data := metering.CurveData{Unplaced: slices.Concat(h.unplaced, h.rejected), Doubts: h.doubts}
	for _, interval := range h.rejected {
		data.Doubts = append(data.Doubts, metering.SetAside(h.curve.Period, interval))
	}
	if len(h.intervals) > 0 {
		data.Intervals = h.intervals
	}
	return data
}

func (h *curveBuffer) missing() metering.Ranges { return h.curve.Period.Missing(h.want, h.intervals) }

func (h *curveBuffer) addAnswers(answers []asdu.ASDU) error {
	h.intervals = slices.Grow(h.intervals, min(len(answers)*h.way.intervalsPerFrame(), h.curve.Period.Count(h.want)))
	if !h.continuing {
		h.extras.startList()
	}
	defer h.addRepeatedHour()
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

func (h *curveBuffer) addTotals(answers []asdu.ASDU) error {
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

func (h *curveBuffer) add(totals []asdu.Total, end asdu.Time) {
	zone := h.want.From.Location()
	if h.cut {
		h.reach.add(end)
	}
	meant, repeated := withHabit(end, zone, h.habit)
	interval, placed := reading.Interval(totals, meant, zone)
	switch {
	case interval.Empty():
		// With no channel there is nothing to keep, and the interval stays missing.
	case !placed:
		h.unplaced = append(h.unplaced, interval)
		h.extras.addUnstamped(interval.End)
	case repeated:
		h.repeated = append(h.repeated, interval)
	default:
		// Nearly every stamp is of its season, which costs less to see than the full check.
		odd := (h.habit.IgnoresBit() || interval.End.IsDST() != end.Summer) && contradictsDate(end, zone)
		if odd && h.oddStamp == nil {
			h.oddStamp = new(end)
		}
		if h.habit.Undecided() && h.want.Contains(interval.End) {
			// Near a clock change, a stamp that is an hour out may still agree with its date.
			if _, near := clockChangeNear(interval.End); odd || near {
				h.doubts = h.doubts.Add(metering.DoubtHabitUnknown, h.curve.Period.Span(interval.End))
			}
		}
		if h.extras.last.Equal(interval.End) && !h.continuing && (h.way.block != 0 || len(totals) >= int(h.way.last)) {
			h.extras.doubled = append(h.extras.doubled, interval.End)
		}
		h.extras.addStamped(interval.End, h.curve.Period)
		h.place(interval)
	}
}

func (h *curveBuffer) place(interval metering.Interval) {
	switch onGrid := h.stamps.add(interval.End); {
	case !onGrid:
		if h.extras.offGrid = append(h.extras.offGrid, interval.End); h.want.Contains(interval.End) {
			h.unplaced = append(h.unplaced, interval)
		}
	case h.want.Contains(interval.End):
		h.insert(interval)
	case interval.End.Equal(h.want.From):
		h.anchored = true
	}
}

// addRepeatedHour tells the hour's two passes apart by the one place where their
// stamps go back. Without just one such place, no record's pass is known.
func (h *curveBuffer) addRepeatedHour() {
	var restarts []int
	for i := 1; i < len(h.repeated); i++ {
		if !h.repeated[i].End.After(h.repeated[i-1].End) {
			restarts = append(restarts, i)
		}
	}
	if len(restarts) != 1 || h.unordered {
		h.unplaced, h.repeated = append(h.unplaced, h.repeated...), nil
	}
	for i, interval := range h.repeated {
		if i >= restarts[0] {
			interval.End = interval.End.Add(time.Hour)
		}
		h.place(interval)
	}
	h.repeated = nil
}

func (h *curveBuffer) insert(interval metering.Interval) {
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

func (h *curveBuffer) setAside(stretches metering.Ranges) {
	for _, stretch := range stretches {
		h.intervals = slices.DeleteFunc(h.intervals, func(interval metering.Interval) bool {
			if stretch.Contains(interval.End) {
				h.rejected = append(h.rejected, interval)
			}
			return stretch.Contains(interval.End)
		})
	}
}

func (h *curveBuffer) keepUntil(end time.Time) {
	h.intervals = slices.DeleteFunc(h.intervals, func(interval metering.Interval) bool { return interval.End.After(end) })
}
