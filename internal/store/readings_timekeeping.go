package store

import (
	"cmp"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

// recentDays is how far back a clock that is found wrong has stored days checked
// at once. Earlier ones are checked when they are next read or validated.
const recentDays = 35

// habitActor is who the history names for the reads that follow a change of habit.
const habitActor = "summer time correction"

// saveTimekeeping acts on a habit or a clock that a step has seen. saveHealth stores a clock that is right.
func (c conn) saveTimekeeping(meter *metering.Meter, r metering.Readings) error {
	if before, seen := *meter, r.Contact.Seen; seen.Habit != "" && seen != meter.Timekeeping.Seen {
		meter.Timekeeping.Seen = seen
		if err := c.changeHabit(before, meter); err != nil {
			return err
		}
	}
	var begun *metering.ClockFault
	for _, clock := range []*metering.Clock{r.ClockBefore, r.Clock} {
		if clock != nil {
			known, fault := withLastDrift(*meter).WithClock(*clock, c.now())
			meter.Timekeeping, begun = known, cmp.Or(begun, fault)
		}
	}
	if begun == nil {
		return nil
	}
	if err := c.writeTimekeeping(*meter); err != nil {
		return err
	}
	first := max(metering.DateOf(begun.From.In(meter.Zone())), metering.DateOf(c.now().In(meter.Zone())).AddDays(-recentDays))
	days, err := c.daysStored(meter.ID, first, lastDay)
	if err == nil {
		_, err = c.validateEach(*meter, days, nil)
	}
	return err
}

// withLastDrift starts the record of a clock from the one reading that format 5 kept.
func withLastDrift(meter metering.Meter) metering.Timekeeping {
	known := meter.Timekeeping
	if known.RightAt.IsZero() && len(known.Faults) == 0 && known.HabitSince.IsZero() && meter.DriftSeconds != nil {
		known, _ = known.WithClock(metering.Clock{DriftSeconds: meter.DriftSeconds}, meter.LastContact)
	}
	return known
}

func (c conn) writeTimekeeping(meter metering.Meter) error {
	return c.exec(`UPDATE meters SET timekeeping = ? WHERE id = ?`, jsonText(meter.Timekeeping), meter.ID)
}

// changeHabit judges again what the present equipment gave under the habit that it
// was thought to have. Nothing is withdrawn, since the meter may no longer hold it:
// what is an hour out stays with a finding, until reading it again replaces it.
func (c conn) changeHabit(before metering.Meter, meter *metering.Meter) error {
	if before.Habit() == meter.Habit() {
		return c.writeTimekeeping(*meter)
	}
	if known := &meter.Timekeeping; meter.Habit().Known() {
		known.HabitSince = c.now()
		if meter.Habit().IgnoresBit() {
			known.Faults = slices.DeleteFunc(slices.Clone(known.Faults), metering.ClockFault.IsAnHour)
		}
	}
	if err := c.writeTimekeeping(*meter); err != nil {
		return err
	}
	change := validation.HabitChange{From: before.Habit(), To: meter.Habit(), InWinter: meter.Timekeeping.Seen.InWinter}
	recheck, err := c.daysWithFindings(*meter, metering.RuleClockDrift)
	if err != nil {
		return err
	}
	var again []metering.Withdrawn
	err = c.eachCurveDay(*meter, func(row curveDay) error {
		if row.serial != "" && meter.Serial != "" && row.serial != meter.Serial {
			return nil
		}
		doubts, misplaced := change.Doubts(metering.CurveReading{Curve: row.curve, Intervals: row.intervals, Doubts: row.doubts}, row.stampsChecked)
		if misplaced {
			again = withDay(again, row.curve, row.day)
		}
		if doubts.Equal(row.doubts) {
			return nil
		}
		row.doubts, recheck = doubts, append(recheck, row.day)
		return c.writeDoubts(*meter, row)
	})
	if err != nil {
		return err
	}
	slices.Sort(recheck)
	if _, err := c.validateEach(*meter, slices.Compact(recheck), nil); err != nil || !meter.Habit().Known() {
		return err
	}
	records, err := c.recordDays(meter.ID)
	if err != nil {
		return err
	}
	return c.readAgain(*meter, append(again, records...), habitActor)
}

// withDay widens the stretch of one curve to take in a later day.
func withDay(stretches []metering.Withdrawn, curve metering.Curve, day metering.Date) []metering.Withdrawn {
	for i := range stretches {
		if stretches[i].Curve == curve {
			stretches[i].Last = day
			return stretches
		}
	}
	return append(stretches, metering.Withdrawn{Curve: curve, First: day, Last: day})
}

// recordDays gives the days that a meter's closures and events lie in, if it has any.
func (c conn) recordDays(meterID string) ([]metering.Withdrawn, error) {
	const millisPerDay = "86400000"
	return collect(c, func(row scanner) (w metering.Withdrawn, err error) {
		err = row.Scan(&w.First, &w.Last)
		// A clock that was never set names a year that no command takes.
		w.First = max(w.First, firstNameableDay)
		return w, err
	}, `SELECT MIN(at) / `+millisPerDay+` - 1, MAX(at) / `+millisPerDay+` + 1 FROM (
			SELECT meter_id, at FROM billing WHERE meter_id = ? AND replaced_at = 0 AND at > 0
			UNION ALL SELECT meter_id, at FROM events WHERE meter_id = ? AND replaced_at = 0 AND at > 0
		) AS records GROUP BY meter_id`, meterID, meterID)
}

var firstNameableDay = metering.DateOf(time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC))

// readAgain queues the commands that fetch stored days once more.
func (c conn) readAgain(meter metering.Meter, stretches []metering.Withdrawn, by string) error {
	if c.readingAgain == nil || len(stretches) == 0 || !meter.RemovedAt.IsZero() {
		return nil
	}
	now := c.now().UTC().Truncate(time.Millisecond)
	return c.addCommands(metering.RoutineCommands(meter, c.readingAgain(stretches), by, now))
}
