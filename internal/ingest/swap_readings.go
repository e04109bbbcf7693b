package ingest

import (
	"cmp"
	"math"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// applySwap stores the meter's swaps, and applies one of them to what its new equipment has already given.
// A swap with no date withdraws nothing. The readings get findings, and a person decides by giving the date.
func (m *lockedMeter) applySwap(swap metering.Swap) (withdrawn metering.StoredReadings, err error) {
	if err := m.tx.PutSwaps(m.ID, m.Swaps); err != nil {
		return withdrawn, err
	}
	var recheck, shortened []metering.Date
	err = m.tx.EachCurveDay(&m.Meter, func(day store.CurveDay) error {
		if !swap.IsSourceOf(day.Provenance) {
			return nil
		}
		before := day
		err := m.applySwapToDay(swap, &day)
		same := slices.EqualFunc(day.Intervals, before.Intervals, metering.Interval.Equal)
		if !same {
			shortened = append(shortened, day.Date)
		}
		if !same || !day.Doubts.Equal(before.Doubts) {
			recheck = append(recheck, day.Date, day.Date+1)
		}
		return err
	})
	if err != nil {
		return withdrawn, err
	}
	if withdrawn, err = m.withdrawRecordsBefore(swap); err != nil {
		return withdrawn, err
	}
	if withdrawn.Days = len(slices.Compact(shortened)); withdrawn != (metering.StoredReadings{}) {
		if err := cmp.Or(m.tx.Republish(m.ID), m.tx.RecountLastCompleteDay(m.ID)); err != nil {
			return withdrawn, err
		}
	}
	slices.Sort(recheck)
	if _, err := m.validateDays(slices.Compact(recheck), nil); err != nil {
		return withdrawn, err
	}
	return withdrawn, m.validateBilling(store.RecordQuery{First: firstInstant, Last: lastInstant})
}

// These bound the times of all the records that have one.
var firstInstant, lastInstant = time.UnixMilli(1), time.UnixMilli(math.MaxInt64)

// applySwapToDay withdraws the new equipment's intervals from before the swap, and puts back those that they replaced.
// It leaves alone the intervals that the old equipment gave.
func (m *lockedMeter) applySwapToDay(swap metering.Swap, day *store.CurveDay) error {
	old, err := m.tx.DayBeforeSwap(&m.Meter, *day)
	if err != nil {
		return err
	}
	period, before := day.Curve.Period, *day
	day.Intervals = nil
	day.Doubts = day.Doubts.Without(period.Covered(before.Intervals), metering.DoubtSwapUndated, metering.DoubtSpansSwap)
	var withdrawn []metering.Interval
	for _, interval := range before.Intervals {
		span := period.Span(interval.End)
		fromOld := metering.EndingIn(old, span)
		switch cause, doubted := swap.Doubt(day.Curve, interval.End); {
		case slices.ContainsFunc(fromOld, interval.Equal):
		case !swap.At.IsZero() && !interval.End.After(swap.At):
			withdrawn, day.Intervals = append(withdrawn, interval), append(day.Intervals, fromOld...)
			day.Doubts = day.Doubts.Without(metering.Ranges{span})
			continue
		case doubted:
			day.Doubts = day.Doubts.Add(cause, span)
		}
		day.Intervals = append(day.Intervals, interval)
	}
	if len(withdrawn) == 0 {
		if day.Doubts.Equal(before.Doubts) {
			return nil
		}
		return m.tx.PutDoubts(m.ID, *day)
	}
	if err := m.tx.AddRevision(&m.Meter, before, store.BeforeSwap, withdrawn); err != nil {
		return err
	}
	if len(day.Intervals) == 0 {
		return m.tx.DeleteCurveDay(m.ID, *day)
	}
	if len(day.Intervals) < len(before.Intervals) {
		day.CompleteAt = time.Time{}
	}
	if slices.EqualFunc(day.Intervals, old, metering.Interval.Equal) {
		day.Serial, day.ArrivedAt = swap.OldSerial, swap.OldLastAnswer
	}
	return m.putDay(day)
}

// withdrawRecordsBefore supersedes, and counts, the new equipment's closures and events from before a swap's date.
// A closure that one of them had replaced becomes current again.
func (m *lockedMeter) withdrawRecordsBefore(swap metering.Swap) (withdrawn metering.StoredReadings, err error) {
	if swap.At.IsZero() {
		return withdrawn, nil
	}
	early := store.RecordQuery{First: firstInstant, Last: swap.At}
	closures, err := store.CurrentRecords[metering.Billing](m.tx, store.BillingTable, m.ID, early)
	if err != nil {
		return withdrawn, err
	}
	for _, closure := range closures {
		if !swap.IsSourceOf(closure.Provenance) {
			continue
		}
		withdrawn.BillingPeriods++
		err := cmp.Or(
			m.tx.SupersedeRecord(store.BillingTable, closure.Seq),
			m.reconcileFindings(closureKey(closure.Body), nil),
			m.tx.ReinstateClosure(m.ID, closure.Identity, swap.Serial))
		if err != nil {
			return withdrawn, err
		}
	}
	events, err := store.CurrentRecords[metering.Event](m.tx, store.EventTable, m.ID, early)
	for i := 0; i < len(events) && err == nil; i++ {
		if swap.IsSourceOf(events[i].Provenance) {
			withdrawn.Events++
			err = m.tx.SupersedeRecord(store.EventTable, events[i].Seq)
		}
	}
	return withdrawn, err
}
