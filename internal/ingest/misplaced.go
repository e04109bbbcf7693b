package ingest

import (
	"maps"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// replaceMisplaced supersedes the closures and events that a reading gives again at another hour, now that the
// meter's summer time is known. A record is identified by its time, so it would otherwise be counted twice.
func (m *lockedMeter) replaceMisplaced(r metering.Readings) error {
	if m.Timekeeping.HabitSince.IsZero() {
		return nil
	}
	closures, err := supersedeMisplaced(m, closureMatcher, r.Billing)
	if err != nil {
		return err
	}
	events, err := supersedeMisplaced(m, eventMatcher, r.Events)
	if err != nil || len(closures)+len(events) == 0 {
		return err
	}
	for _, closure := range closures {
		if err := m.reconcileFindings(closureKey(closure), nil); err != nil {
			return err
		}
	}
	return m.tx.Republish(m.ID)
}

// matcher recognises the records of one table across a shift of an hour.
type matcher[Body any] struct {
	table  store.RecordTable
	timeOf func(Body) time.Time
	// match reports whether two readings are of one record, and if so, whether they have the same times.
	match func(a, b Body) (sameRecord, sameTimes bool)
}

var closureMatcher = matcher[metering.Billing]{
	table:  store.BillingTable,
	timeOf: func(b metering.Billing) time.Time { return b.End },
	match: func(a, b metering.Billing) (bool, bool) {
		same := a.Closed && b.Closed && a.Contract == b.Contract &&
			equalOrAnHourApart(a.Start, b.Start) && equalOrAnHourApart(a.End, b.End)
		return same, same && a.Start.Equal(b.Start) && a.End.Equal(b.End)
	},
}

var eventMatcher = matcher[metering.Event]{
	table:  store.EventTable,
	timeOf: func(e metering.Event) time.Time { return e.Time },
	match: func(a, b metering.Event) (bool, bool) {
		moved := b
		moved.Time = a.Time
		same := eventKey(a) == eventKey(moved) && equalOrAnHourApart(a.Time, b.Time)
		return same, same && a.Time.Equal(b.Time)
	},
}

func equalOrAnHourApart(a, b time.Time) bool { return a.Equal(b) || a.Sub(b).Abs() == time.Hour }

// supersedeMisplaced supersedes, and returns, the records from before the summer time was known that the fresh
// ones have only at another hour.
func supersedeMisplaced[Body any](m *lockedMeter, kind matcher[Body], fresh []Body) (replaced []Body, err error) {
	byTime := map[int64][]Body{}
	for _, body := range fresh {
		if at := kind.timeOf(body); !at.IsZero() {
			byTime[at.UnixMilli()] = append(byTime[at.UnixMilli()], body)
		}
	}
	if len(byTime) == 0 {
		return nil, nil
	}
	times, hour := slices.Sorted(maps.Keys(byTime)), time.Hour.Milliseconds()
	stored, err := store.CurrentRecords[Body](m.tx, kind.table, m.ID, store.RecordQuery{
		First: time.UnixMilli(times[0] - hour), Last: time.UnixMilli(times[len(times)-1] + hour),
		ArrivedBefore: m.Timekeeping.HabitSince,
	})
	if err != nil {
		return nil, err
	}
	for _, old := range stored {
		var readAgain, confirmed bool
		at := kind.timeOf(old.Body).UnixMilli()
		for _, body := range slices.Concat(byTime[at-hour], byTime[at], byTime[at+hour]) {
			sameRecord, sameTimes := kind.match(old.Body, body)
			readAgain, confirmed = readAgain || sameRecord, confirmed || sameTimes
		}
		if readAgain && !confirmed {
			if err := m.tx.SupersedeRecord(kind.table, old.Seq); err != nil {
				return nil, err
			}
			replaced = append(replaced, old.Body)
		}
	}
	return replaced, nil
}
