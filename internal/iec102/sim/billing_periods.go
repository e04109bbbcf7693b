package sim

import (
	"iter"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
)

// closingsOn gives the instants of a date at which a billing period ends or begins, in order.
func (l *ledger) closingsOn(date metering.Date) (closings []time.Time) {
	start := date.Start(l.zone)
	day := l.contractAt(start.Add(-time.Nanosecond)).ClosingDay
	if day == "last" && date.AddDays(1).Start(time.UTC).Day() == 1 || day == strconv.Itoa(date.Start(time.UTC).Day()) {
		closings = append(closings, start)
	}
	for _, at := range l.closings {
		if at = at.In(l.zone); metering.DateOf(at) == date {
			closings = append(closings, at)
		}
	}
	slices.SortFunc(closings, time.Time.Compare)
	return slices.CompactFunc(closings, time.Time.Equal)
}

// openedAt gives the start of the billing period that an instant is in.
func (l *ledger) openedAt(t time.Time) time.Time {
	for date := metering.DateOf(t.In(l.zone)); date > firstDate; date-- {
		for _, at := range slices.Backward(l.closingsOn(date)) {
			if !at.After(t) {
				return at
			}
		}
	}
	return firstDate.Start(l.zone)
}

// running gives the period in progress, up to the last whole five minutes.
func (l *ledger) running(now time.Time) metering.Billing {
	start := l.openedAt(now)
	return l.bill(start, now.Truncate(slotLength), new(l.opening(start)))
}

// closed yields the periods that ended in r.
func (l *ledger) closed(r metering.Range) iter.Seq[metering.Billing] {
	return func(yield func(metering.Billing) bool) {
		var absolute *byPeriod
		for date := metering.DateOf(r.From.In(l.zone)); !date.Start(l.zone).After(r.To); date++ {
			for _, end := range l.closingsOn(date) {
				last := end.Add(-time.Nanosecond)
				if !r.Contains(end) || !l.contractAt(last).InUse {
					continue
				}
				start := l.openedAt(last)
				if absolute == nil {
					absolute = new(l.opening(start))
				}
				billing := l.bill(start, end, absolute)
				billing.Closed = true
				if !yield(billing) {
					return
				}
			}
		}
	}
}
