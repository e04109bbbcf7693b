package ingest

import (
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// TimesChanged deals with a meter's stored readings when a user has changed its time zone or its summer time.
// It is the store's Config.TimesChanged. By is the user's name, for the commands that read the meter again.
func TimesChanged(tx *store.Tx, before, after metering.Meter, by string) error {
	m := &lockedMeter{Meter: after, tx: tx}
	if metering.EffectsOfChange(before, after).WithdrawsReadings {
		return m.withdrawAll(by)
	}
	if err := tx.RefreshMeter(&m.Meter); err != nil {
		return err
	}
	return m.changeHabit(before.Habit())
}

// withdrawAll turns all the meter's curves, billing and events into revisions, and has them read again.
func (m *lockedMeter) withdrawAll(by string) error {
	curves, err := m.tx.CurveStretches(m.ID, 0, store.LastDay)
	if err != nil {
		return err
	}
	records, err := m.recordDays()
	if err != nil {
		return err
	}
	if err := m.tx.WithdrawReadings(m.ID); err != nil || len(curves)+len(records) == 0 {
		return err
	}
	return m.queue(command.Rereading(append(curves, records...), metering.DateOf(m.tx.Now().UTC())), by)
}

// rereadDays has what is stored of some days read again.
func (m *lockedMeter) rereadDays(first, last metering.Date, by string) error {
	stretches, err := m.tx.CurveStretches(m.ID, first, last)
	if err != nil {
		return err
	}
	records, err := m.recordDays()
	if err != nil {
		return err
	}
	for _, days := range records {
		if days.First, days.Last = max(days.First, first), min(days.Last, last); days.First <= days.Last {
			stretches = append(stretches, days)
		}
	}
	return m.queue(command.ReadingAgain(stretches), by)
}

// firstReadableDay is the first that a command may ask for. A clock that was never set stamps records earlier.
var firstReadableDay = metering.DateOf(time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC))

// recordDays returns one stretch that holds all the meter's closures and events, or none if it has none.
func (m *lockedMeter) recordDays() ([]metering.DayStretch, error) {
	first, last, err := m.tx.RecordTimes(m.ID)
	if err != nil || last.IsZero() {
		return nil, err
	}
	// The times are in UTC, so a day is added at each end.
	return []metering.DayStretch{{
		First: max(metering.DateOf(first).AddDays(-1), firstReadableDay), Last: metering.DateOf(last).AddDays(1),
	}}, nil
}

// queue adds routine commands for the meter, unless it has been deleted.
func (m *lockedMeter) queue(requests []metering.CheckedRequest, by string) error {
	if len(requests) == 0 || !m.RemovedAt.IsZero() {
		return nil
	}
	return m.tx.AddCommands(metering.RoutineCommands(m.Meter, requests, by, m.tx.Now().UTC().Truncate(time.Millisecond)))
}
