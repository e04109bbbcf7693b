package ingest

import (
	"cmp"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/validation"
)

// recentDays is how many stored days are checked at once when a clock is found wrong. Earlier days are checked when
// they are next read or validated.
const recentDays = 35

// habitActor is the name in the history for the reads that follow a change of summer time.
const habitActor = "summer time correction"

// saveTimekeeping acts on what the readings show of the meter's clock and its summer time. A clock that begins no
// fault is only noted in m, and is stored with the contact.
func (m *lockedMeter) saveTimekeeping(r metering.Readings) error {
	if before, seen := m.Habit(), r.Contact.Seen; seen.Habit != "" && seen != m.Timekeeping.Seen {
		m.Timekeeping.Seen = seen
		if err := m.changeHabit(before); err != nil {
			return err
		}
	}
	var begun *metering.ClockFault
	for _, clock := range []*metering.Clock{r.ClockBefore, r.Clock} {
		if clock != nil {
			known, fault := m.KnownTimekeeping().WithClock(*clock, m.tx.Now())
			m.Timekeeping, begun = known, cmp.Or(begun, fault)
		}
	}
	if begun == nil {
		return nil
	}
	if err := m.tx.PutTimekeeping(m.ID, m.Timekeeping); err != nil {
		return err
	}
	first := max(metering.DateOf(begun.From.In(m.Zone())), m.today().AddDays(-recentDays))
	days, err := m.tx.DaysStored(m.ID, first, store.LastDay)
	if err == nil {
		_, err = m.validateDays(days, nil)
	}
	return err
}

func (m *lockedMeter) today() metering.Date { return metering.DateOf(m.tx.Now().In(m.Zone())) }

// changeHabit checks again what the present equipment gave under the summer time that it was thought to keep. Nothing
// is withdrawn, since the meter may no longer hold it. What is an hour out stays, with a finding, until it is read
// again.
func (m *lockedMeter) changeHabit(before metering.SummerTime) error {
	habit := m.Habit()
	if known := &m.Timekeeping; habit != before && habit.Known() {
		known.HabitSince = m.tx.Now()
		if habit.IgnoresBit() {
			known.Faults = slices.DeleteFunc(slices.Clone(known.Faults), metering.ClockFault.IsAnHour)
		}
	}
	if err := m.tx.PutTimekeeping(m.ID, m.Timekeeping); err != nil || habit == before {
		return err
	}
	recheck, err := m.tx.DaysWithFindings(&m.Meter, metering.RuleClockDrift)
	if err != nil {
		return err
	}
	change := validation.HabitChange{From: before, To: habit, InWinter: m.Timekeeping.Seen.InWinter}
	var misplacedDays []metering.DayStretch
	err = m.tx.EachCurveDay(&m.Meter, func(day store.CurveDay) error {
		if m.isOtherEquipment(day.Serial) {
			return nil
		}
		doubts, misplaced := change.Doubts(day.CurveReading, day.StampsChecked)
		if misplaced {
			misplacedDays = addDay(misplacedDays, day.Curve, day.Date)
		}
		if doubts.Equal(day.Doubts) {
			return nil
		}
		day.Doubts, recheck = doubts, append(recheck, day.Date)
		return m.tx.PutDoubts(m.ID, day)
	})
	if err != nil {
		return err
	}
	slices.Sort(recheck)
	if _, err := m.validateDays(slices.Compact(recheck), nil); err != nil || !habit.Known() {
		return err
	}
	records, err := m.recordDays()
	if err != nil {
		return err
	}
	return m.queue(command.ReadingAgain(append(misplacedDays, records...)), habitActor)
}

// addDay widens the stretch of one curve to include a later day.
func addDay(stretches []metering.DayStretch, curve metering.Curve, day metering.Date) []metering.DayStretch {
	for i := range stretches {
		if stretches[i].Curve == curve {
			stretches[i].Last = day
			return stretches
		}
	}
	return append(stretches, metering.DayStretch{Curve: curve, First: day, Last: day})
}
