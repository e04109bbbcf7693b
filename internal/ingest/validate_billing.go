package ingest

import (
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/validation"
)

// longestClosure is how long after some intervals a closure that includes them is looked for.
const longestClosure = 93 * 24 * time.Hour

var loadCurvePeriods = []metering.Period{15, 30, 60, 5}

// validateClosuresOver checks, and counts, the closures that include some of the time in ranges.
func (m *lockedMeter) validateClosuresOver(ranges metering.Ranges) (checked int, err error) {
	if len(ranges) == 0 {
		return 0, nil
	}
	from, to := ranges[0].From, ranges[len(ranges)-1].To
	query := store.RecordQuery{First: from.Add(time.Millisecond), Last: to.Add(longestClosure)}
	later, err := store.CurrentRecords[metering.Billing](m.tx, store.BillingTable, m.ID, query)
	for i := 0; i < len(later) && err == nil; i++ {
		if later[i].Body.Closed && later[i].Body.Start.Before(to) {
			checked, err = checked+1, m.validateBillingPeriod(later[i])
		}
	}
	return checked, err
}

// validateBilling checks the stored billing periods that match.
func (m *lockedMeter) validateBilling(query store.RecordQuery) error {
	periods, err := store.CurrentRecords[metering.Billing](m.tx, store.BillingTable, m.ID, query)
	for i := 0; i < len(periods) && err == nil; i++ {
		err = m.validateBillingPeriod(periods[i])
	}
	return err
}

func (m *lockedMeter) validateBillingPeriod(stored store.Record[metering.Billing]) error {
	billing := stored.Body
	closure := validation.Closure{
		Billing: billing, Site: m.Site, Swap: m.Swaps.ForRecord(stored.Provenance), NoSerial: m.isUnidentified(stored.Serial),
	}
	if !billing.Closed {
		return m.reconcileFindings(stored.Identity, closure.RunningFaults())
	}
	if billing.TimeInvalid || billing.Start.IsZero() || !billing.End.After(billing.Start) {
		return nil
	}
	earlier, err := m.tx.EarlierBilling(m.ID, stored)
	if err != nil {
		return err
	}
	closure.Earlier = slices.DeleteFunc(earlier, func(b metering.Billing) bool {
		return !b.Start.Equal(billing.Start) || b.SameFigures(billing)
	})
	tariff, err := m.tx.TariffInForce(m.ID, billing.Contract)
	if err != nil {
		return err
	}
	if tariff != nil {
		closure.Direction = tariff.Seasons.Direction
	}
	during := metering.Range{From: billing.Start, To: billing.End}.In(m.Zone())
	if closure.Curves, err = m.curvesThroughout(during); err != nil {
		return err
	}
	return m.reconcileFindings(closureKey(billing), closure.Faults())
}

// curvesThroughout returns the curves of energy that have something on every day of r.
func (m *lockedMeter) curvesThroughout(r metering.Range) (curves []metering.CurveReading, err error) {
	first, last := metering.DateOf(r.From), metering.DayOf(r.To)
	var intervals []metering.Interval
	for _, period := range loadCurvePeriods {
		curve := metering.Curve{Period: period, Kind: metering.Increment}
		days, err := m.tx.StoredDays(&m.Meter, store.DayQuery{Curve: curve, First: first, Last: last})
		if err != nil {
			return nil, err
		}
		if len(days) <= int(last-first) {
			continue
		}
		reading := metering.CurveReading{Curve: curve, Intervals: make([]metering.Interval, 0, period.Count(r))}
		for _, day := range days {
			if intervals, err = day.Intervals(intervals, m.Zone()); err != nil {
				return nil, err
			}
			reading.Intervals = append(reading.Intervals, intervals...)
		}
		curves = append(curves, reading)
	}
	return curves, nil
}
