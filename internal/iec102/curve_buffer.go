package iec102

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// curveBuffer collects the answers to the requests for one range of a curve.
type curveBuffer struct {
	curve  metering.Curve
	record asdu.Record
	form   requestForm
	want   metering.Range

	// intervals are those that end in want. They are sorted, and none is there twice.
	intervals []metering.Interval
	// unplaced records have no usable stamp. rejected records have one, but do not hold that interval's energy.
	unplaced, rejected []metering.Interval
	stamps             stamps
	doubts             metering.Doubts
	// habit says how to read the summer bit. oddStamp is the first stamp whose summer bit contradicts its date.
	habit    metering.SummerTime
	oddStamp *asdu.Time
	// repeated are the current answer's records of the hour that official time repeats.
	repeated []metering.Interval
	extras   extraRecords
	// hasPreviousRecord is set if the record that ends where want begins has come.
	hasPreviousRecord bool
	// mayLackAnswers is set if the link may have lost an answer.
	mayLackAnswers bool
	// cut is set once a list has been cut short, and continuing while its rest is being asked for.
	cut, continuing bool
	// received is the range of stamps in the lists that were cut short.
	received stampRange
	// unordered is set if the meter did not send oldest first.
	unordered bool
	// malformed is set if an answer could not be decoded. The other answers are then not trusted either.
	malformed bool
}

func (s *session) newCurveBuffer(curve metering.Curve, record asdu.Record, form requestForm, want metering.Range) *curveBuffer {
	return &curveBuffer{curve: curve, record: record, form: form, want: want, stamps: stamps{period: curve.Period},
		habit: s.habit()}
}

// empty reports whether no record has come at all, in the range or beside it.
func (b *curveBuffer) empty() bool { return b.stamps.none() && len(b.unplaced) == 0 }

func (b *curveBuffer) request(span asdu.Range) request {
	const mostExtra = 1 << 17
	r := b.form.request(b.curve.Kind, b.record, span)
	r.extra = int(min(mostExtra, b.want.To.Sub(b.want.From)/shortestPeriod))
	return r
}

func (b *curveBuffer) data() metering.CurveData {
	data := metering.CurveData{Unplaced: slices.Concat(b.unplaced, b.rejected), Doubts: b.doubts}
	for _, interval := range b.rejected {
		data.Doubts = append(data.Doubts, metering.SetAside(b.curve.Period, interval))
	}
	if len(b.intervals) > 0 {
		data.Intervals = b.intervals
	}
	return data
}

func (b *curveBuffer) missing() metering.Ranges { return b.curve.Period.Missing(b.want, b.intervals) }

func (b *curveBuffer) addAnswers(answers []asdu.ASDU) error {
	b.intervals = slices.Grow(b.intervals, min(len(answers)*b.form.intervalsPerFrame(), b.curve.Period.Count(b.want)))
	if !b.continuing {
		b.extras.startList()
	}
	defer b.addRepeatedHour()
	if b.form.block == 0 {
		return b.addTotals(answers)
	}
	blocks := make(asdu.Blocks, 0, b.form.intervalsPerFrame())
	for _, answer := range answers {
		if err := answer.DecodeInto(&blocks); err != nil {
			return err
		}
		for i := range blocks {
			b.add(blocks[i].Totals[:], blocks[i].End)
		}
	}
	return nil
}

func (b *curveBuffer) addTotals(answers []asdu.ASDU) error {
	var period asdu.Totals
	for _, answer := range answers {
		if err := answer.DecodeInto(&period); err != nil {
			return err
		}
		if err := reading.CheckChannels(period.Totals); err != nil {
			return err
		}
		b.add(period.Totals, period.End)
	}
	return nil
}

func (b *curveBuffer) add(totals []asdu.Total, end asdu.Time) {
	zone := b.want.From.Location()
	if b.cut {
		b.received.add(end)
	}
	meant, repeated := withHabit(end, zone, b.habit)
	interval, placed := reading.Interval(totals, meant, zone)
	switch {
	case interval.Empty():
		// With no channel there is nothing to keep, and the interval stays missing.
	case !placed:
		b.unplaced = append(b.unplaced, interval)
		b.extras.addUnstamped(interval.End)
	case repeated:
		b.repeated = append(b.repeated, interval)
	default:
		// Nearly every summer bit agrees with its date, so the cheap test comes before the full one.
		odd := (b.habit.IgnoresBit() || interval.End.IsDST() != end.Summer) && contradictsDate(end, zone)
		if odd && b.oddStamp == nil {
			b.oddStamp = new(end)
		}
		if b.habit.Undecided() && b.want.Contains(interval.End) {
			// Near a clock change, a stamp that is an hour out may still agree with its date.
			if _, near := clockChangeNear(interval.End); odd || near {
				b.doubts = b.doubts.Add(metering.DoubtHabitUnknown, b.curve.Period.Span(interval.End))
			}
		}
		if b.extras.last.Equal(interval.End) && !b.continuing && (b.form.block != 0 || len(totals) >= int(b.form.last)) {
			b.extras.doubled = append(b.extras.doubled, interval.End)
		}
		b.extras.addStamped(interval.End, b.curve.Period)
		b.place(interval)
	}
}

func (b *curveBuffer) place(interval metering.Interval) {
	switch onGrid := b.stamps.add(interval.End); {
	case !onGrid:
		if b.extras.offGrid = append(b.extras.offGrid, interval.End); b.want.Contains(interval.End) {
			b.unplaced = append(b.unplaced, interval)
		}
	case b.want.Contains(interval.End):
		b.insert(interval)
	case interval.End.Equal(b.want.From):
		b.hasPreviousRecord = true
	}
}

// addRepeatedHour places the records of the hour that repeats in autumn. The second pass starts where the stamps go
// back. If they do not go back exactly once, none of the records can be placed.
func (b *curveBuffer) addRepeatedHour() {
	var restarts []int
	for i := 1; i < len(b.repeated); i++ {
		if !b.repeated[i].End.After(b.repeated[i-1].End) {
			restarts = append(restarts, i)
		}
	}
	if len(restarts) != 1 || b.unordered {
		b.unplaced, b.repeated = append(b.unplaced, b.repeated...), nil
	}
	for i, interval := range b.repeated {
		if i >= restarts[0] {
			interval.End = interval.End.Add(time.Hour)
		}
		b.place(interval)
	}
	b.repeated = nil
}

func (b *curveBuffer) insert(interval metering.Interval) {
	if slices.ContainsFunc(b.rejected, func(other metering.Interval) bool { return other.End.Equal(interval.End) }) {
		if !slices.ContainsFunc(b.rejected, interval.Equal) {
			b.rejected = append(b.rejected, interval)
		}
		return
	}
	if count := len(b.intervals); count == 0 || interval.End.After(b.intervals[count-1].End) {
		b.intervals = append(b.intervals, interval)
		return
	}
	at, found := slices.BinarySearchFunc(b.intervals, interval.End,
		func(i metering.Interval, end time.Time) int { return i.End.Compare(end) })
	if !found {
		b.intervals, b.unordered = slices.Insert(b.intervals, at, interval), true
		return
	}
	merged := b.intervals[at]
	for channel, value := range interval.Values() {
		if earlier, had := merged.Get(channel); had && earlier != value {
			// A clock that was set back records one interval twice, and neither record holds all of its energy.
			b.rejected, b.intervals = append(b.rejected, b.intervals[at], interval), slices.Delete(b.intervals, at, at+1)
			return
		}
		merged.Set(channel, value)
	}
	b.intervals[at] = merged
}

func (b *curveBuffer) setAside(stretches metering.Ranges) {
	for _, stretch := range stretches {
		b.intervals = slices.DeleteFunc(b.intervals, func(interval metering.Interval) bool {
			if stretch.Contains(interval.End) {
				b.rejected = append(b.rejected, interval)
			}
			return stretch.Contains(interval.End)
		})
	}
}

func (b *curveBuffer) keepUntil(end time.Time) {
	b.intervals = slices.DeleteFunc(b.intervals, func(interval metering.Interval) bool { return interval.End.After(end) })
}
