package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// pastEvidence is what the commands of format 5 saw and did not act on.
type pastEvidence struct {
	clock metering.Timekeeping
	// offGrid are the stamps of extra records, which lie between two of their curve's intervals.
	offGrid map[metering.Curve][]time.Time
}

// pastResult is the part of a stored result that tells of curves and the clock. A collection has them under names,
// and the result of a single read is the curve or the clock itself.
type pastResult struct {
	pastCurve
	metering.Clock
	Curves         []pastCurve
	CollectedClock *metering.Clock `json:"clock"`
}

type pastCurve struct {
	metering.Curve
	Unplaced []metering.Interval
}

// evidenceInHistory goes through the results of a meter's reads, as far back as they are kept.
func evidenceInHistory(ctx context.Context, queue store.Queue, meter metering.Meter) (past pastEvidence, err error) {
	past.offGrid = map[metering.Curve][]time.Time{}
	err = queue.EachResult(ctx, meter.ID, givesEvidence, func(at time.Time, text []byte) error {
		var result pastResult
		if err := json.Unmarshal(text, &result); err != nil {
			return err
		}
		past.add(&meter, at, result)
		return nil
	})
	return past, err
}

// givesEvidence reports whether a type's result holds a curve or a clock.
func givesEvidence(t command.Type) bool {
	return command.Gives[command.CollectResult](t) || command.Gives[command.CurveResult](t) ||
		command.Gives[metering.Clock](t)
}

func (p *pastEvidence) add(meter *metering.Meter, at time.Time, result pastResult) {
	clock := *cmp.Or(result.CollectedClock, &result.Clock)
	// The meter's summer time explains an hour's drift that was seen before it was known.
	explained := at.Before(meter.Timekeeping.HabitSince) && meter.Habit().IgnoresBit() &&
		clock.DriftSeconds != nil && (metering.ClockFault{DriftSeconds: *clock.DriftSeconds}).IsAnHour()
	if !explained {
		p.clock, _ = p.clock.WithClock(clock, at)
	}
	for _, curve := range append(result.Curves, result.pastCurve) {
		for _, interval := range curve.Unplaced {
			end := interval.End.In(meter.Zone())
			if curve.Kind == metering.Increment && !end.IsZero() && !curve.Period.Floor(end).Equal(end) {
				p.offGrid[curve.Curve] = append(p.offGrid[curve.Curve], end)
			}
		}
	}
}

// recoverEvidence puts on record what format 5 saw of swaps, clocks and extra records.
func (m *lockedMeter) recoverEvidence(past pastEvidence) error {
	if err := m.recoverSwap(m.Serial); err != nil {
		return err
	}
	for _, fault := range past.clock.Faults {
		if fault.To.IsZero() && m.Timekeeping.RightAt.After(fault.From) {
			fault.To = m.Timekeeping.RightAt
		}
		end := cmp.Or(fault.To, m.tx.Now())
		lastMinute := metering.Range{From: end.Add(-time.Minute), To: end}
		if !slices.ContainsFunc(m.Timekeeping.Faults, func(f metering.ClockFault) bool { return f.Touches(lastMinute) }) {
			m.Timekeeping = m.Timekeeping.WithFault(fault)
		}
	}
	if err := m.tx.PutTimekeeping(m.ID, m.KnownTimekeeping()); err != nil {
		return err
	}
	for curve, stamps := range past.offGrid {
		for _, stamp := range stamps {
			span := curve.Period.Span(curve.Period.Ceil(stamp))
			day, err := m.tx.CurveDay(&m.Meter, curve, metering.DayOf(span.To))
			if err == nil && !day.StampsChecked && len(metering.EndingIn(day.Intervals, span)) > 0 {
				day.Doubts = day.Doubts.Add(metering.DoubtIrregular, span)
				err = m.tx.PutDoubts(m.ID, day)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
