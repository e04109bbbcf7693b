package store

import (
	"maps"
	"slices"
	"time"

	"headend/internal/metering"
)

// A closure or an event is known by its time, so one that was stored an hour
// out would stay beside its corrected reading, and be counted twice.

// replaceMisplaced supersedes the records that a reading gives again at another hour.
func (c conn) replaceMisplaced(meter metering.Meter, r metering.Readings) error {
	if meter.Timekeeping.HabitSince.IsZero() {
		return nil
	}
	closures, err := misplacedRecords(c, "billing", meter, r.Billing, func(b metering.Billing) time.Time { return b.End }, sameClosure)
	if err != nil {
		return err
	}
	events, err := misplacedRecords(c, "events", meter, r.Events, func(e metering.Event) time.Time { return e.Time }, sameEvent)
	if err != nil || len(closures)+len(events) == 0 {
		return err
	}
	for _, closure := range closures {
		if err := c.reconcileFindings(meter.ID, closureSubject(closure), nil); err != nil {
			return err
		}
	}
	return c.republish(meter.ID)
}

// sameClosure and sameEvent report whether two records are one, and if so, whether at the same time.
func sameClosure(a, b metering.Billing) (same, exactly bool) {
	same = a.Closed && b.Closed && a.Contract == b.Contract && anHourOrNone(a.Start, b.Start) && anHourOrNone(a.End, b.End)
	return same, same && a.Start.Equal(b.Start) && a.End.Equal(b.End)
}

func sameEvent(a, b metering.Event) (same, exactly bool) {
	same = a.Record == b.Record && a.SPA == b.SPA && a.SPQ == b.SPQ && a.SPI == b.SPI && a.Code == b.Code && a.Phase == b.Phase && anHourOrNone(a.Time, b.Time)
	return same, same && a.Time.Equal(b.Time)
}

func anHourOrNone(a, b time.Time) bool { return a.Equal(b) || a.Sub(b).Abs() == time.Hour }

// misplacedRecords replaces, and gives, the records from before the habit was known that the fresh ones have at another hour only.
func misplacedRecords[Body any](c conn, table string, meter metering.Meter, fresh []Body,
	timeOf func(Body) time.Time, compare func(a, b Body) (same, exactly bool),
) (replaced []Body, err error) {
	byTime := map[int64][]Body{}
	for _, body := range fresh {
		byTime[millis(timeOf(body))] = append(byTime[millis(timeOf(body))], body)
	}
	if delete(byTime, 0); len(byTime) == 0 {
		return nil, nil
	}
	times, hour := slices.Sorted(maps.Keys(byTime)), time.Hour.Milliseconds()
	stored, err := recordRows[Body](c, table, `meter_id = ? AND at BETWEEN ? AND ? AND arrived_at < ?`,
		meter.ID, times[0]-hour, times[len(times)-1]+hour, millis(meter.Timekeeping.HabitSince))
	for i := 0; i < len(stored) && err == nil; i++ {
		var twin, confirmed bool
		at := millis(timeOf(stored[i].body))
		for _, body := range slices.Concat(byTime[at-hour], byTime[at], byTime[at+hour]) {
			same, exactly := compare(stored[i].body, body)
			twin, confirmed = twin || same, confirmed || exactly
		}
		if twin && !confirmed {
			replaced, err = append(replaced, stored[i].body), c.supersede(table, stored[i].seq)
		}
	}
	return replaced, err
}

// republish tells the feed's readers to drop what they hold of a meter, and gives
// them again all that is left. The feed has no entry for the loss of one record.
func (c conn) republish(meterID string) error {
	if err := c.noteWithdrawal(meterID, metering.ReadingsWithdrawn); err != nil {
		return err
	}
	for _, table := range []string{"curve_days", "billing", "events"} {
		numbers, err := collect(c, scanValue[int64], `SELECT feed FROM `+table+` WHERE meter_id = ? ORDER BY feed`, meterID)
		for i := 0; i < len(numbers) && err == nil; i++ {
			var feed string
			if feed, err = c.nextInFeed(); err == nil {
				err = c.exec(`UPDATE `+table+` SET feed = `+feed+` WHERE feed = ?`, numbers[i])
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
