package store

import (
	"cmp"
	"slices"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
)

// pastEvidence is what the commands of format 5 saw, and did not act on.
type pastEvidence struct {
	clock metering.Timekeeping
	// extras are the stamps of records off their curve's grid.
	extras map[metering.Curve][]time.Time
}

// pastCurve is the part of a stored result that tells of one curve.
type pastCurve struct {
	metering.Curve
	Unplaced []metering.Interval
}

// evidenceInHistory goes through the results of a meter's reads, for as long as those are kept.
func (c conn) evidenceInHistory(meter metering.Meter) (past pastEvidence, err error) {
	past.extras = map[metering.Curve][]time.Time{}
	err = c.each(func(row scanner) error {
		var at time.Time
		var result struct {
			pastCurve
			Curves []pastCurve
			// A collection has its clock under a name, and read_clock's is the result itself.
			Collected *metering.Clock `json:"clock"`
			metering.Clock
		}
		if err := row.Scan(instant{&at}, asJSON(&result)); err != nil {
			return err
		}
		if result.Collected != nil {
			result.Clock = *result.Collected
		}
		// An hour's drift from before the habit was known is explained by it.
		explained := at.Before(meter.Timekeeping.HabitSince) && meter.Habit().IgnoresBit() &&
			result.DriftSeconds != nil && (metering.ClockFault{DriftSeconds: *result.DriftSeconds}).IsAnHour()
		if !explained {
			past.clock, _ = past.clock.WithClock(result.Clock, at)
		}
		for _, curve := range append(result.Curves, result.pastCurve) {
			for _, interval := range curve.Unplaced {
				if end := interval.End.In(meter.Zone()); curve.Kind == metering.Increment && !end.IsZero() && !curve.Period.Floor(end).Equal(end) {
					past.extras[curve.Curve] = append(past.extras[curve.Curve], end)
				}
			}
		}
		return nil
	}, `SELECT started_at, result FROM commands WHERE meter_id = ? AND result <> ''
		AND `+typeIs(givesEvidence)+` AND NOT EXISTS (`+selectZoneChangedSince+`) ORDER BY started_at`, meter.ID)
	return past, err
}

// givesEvidence reports whether a type's result holds a curve or a clock.
func givesEvidence(t command.Type) bool {
	return command.Gives[command.CollectResult](t) || command.Gives[command.CurveResult](t) || command.Gives[metering.Clock](t)
}

// selectZoneChangedSince finds a correction of the zone after a command, whose times it made void.
const selectZoneChangedSince = `SELECT 1 FROM curve_revisions r
	WHERE r.meter_id = commands.meter_id AND r.reason = 'zone_changed' AND r.replaced_at >= commands.started_at`

// recoverEvidence puts on record what format 5 saw of swaps, clocks and extra records.
func (c conn) recoverEvidence(meter metering.Meter, past pastEvidence) error {
	if err := c.recoverSwap(&meter, meter.Serial); err != nil {
		return err
	}
	known := meter.Timekeeping
	for _, fault := range past.clock.Faults {
		if fault.To.IsZero() && known.RightAt.After(fault.From) {
			fault.To = known.RightAt
		}
		end := cmp.Or(fault.To, c.now())
		if !slices.ContainsFunc(known.Faults, func(f metering.ClockFault) bool {
			return f.Touches(metering.Range{From: end.Add(-time.Minute), To: end})
		}) {
			known = known.WithFault(fault)
		}
	}
	meter.Timekeeping = known
	meter.Timekeeping = withLastDrift(meter)
	if err := c.writeTimekeeping(meter); err != nil {
		return err
	}
	for curve, extras := range past.extras {
		for _, extra := range extras {
			span := curve.Period.Span(curve.Period.Ceil(extra))
			row, err := c.curveDay(meter, curve, metering.DayOf(span.To))
			if err == nil && !row.stampsChecked && len(metering.EndingIn(row.intervals, span)) > 0 {
				row.doubts = row.doubts.Add(metering.DoubtIrregular, span)
				err = c.writeDoubts(meter, row)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
