package ingest

import (
	"cmp"
	"slices"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/validation"
)

var dailyRegisters = metering.Curve{Period: metering.Daily, Kind: metering.Absolute}

// validateReadings checks the days and closures that the readings, which are already stored, are part of.
func (m *lockedMeter) validateReadings(r metering.Readings, saved []savedDay) error {
	billed, err := m.validateDays(daysToValidate(saved, m.today()), saved)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(r.Curves, func(reading metering.CurveReading) bool { return reading.Curve.IsLoadCurve() }) {
		if _, err := m.validateClosuresOver(billed); err != nil {
			return err
		}
	}
	for _, billing := range r.Billing {
		if !billing.Closed && len(m.Swaps) == 0 {
			continue
		}
		// The stored record is checked, since it may be an earlier and fuller reading.
		err := m.validateBilling(store.RecordQuery{First: billing.End, Last: billing.End, Number: billing.Contract})
		if err != nil {
			return err
		}
	}
	return nil
}

// daysToValidate returns the saved days, and each next day whose rules look back at one of them.
func daysToValidate(saved []savedDay, today metering.Date) (days []metering.Date) {
	for _, day := range saved {
		days = append(days, day.Date)
		if day.Date < today && (day.Curve == dailyRegisters || day.hadGaps || day.CompleteAt.IsZero()) {
			days = append(days, day.Date+1)
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// validateDays checks some days, and returns those that a stored closure may include. Saved are days that are
// already in memory, and so need not be unpacked.
func (m *lockedMeter) validateDays(dates []metering.Date, saved []savedDay) (billed metering.Ranges, err error) {
	for _, date := range dates {
		stored, err := m.tx.DayEvidence(&m.Meter, date, func(curve metering.Curve) []metering.Interval {
			for _, day := range slices.Backward(saved) {
				if day.Curve == curve && day.Date == date {
					return day.Intervals
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		day, err := m.dayToValidate(date, stored)
		if err != nil {
			return nil, err
		}
		if faults := day.Faults(); len(faults) > 0 || stored.HasFindings {
			if err := m.reconcileFindings(date.String(), faults); err != nil {
				return nil, err
			}
		}
		if stored.HasLaterBilling {
			billed = billed.Add(day.Range)
		}
	}
	return billed, nil
}

func (m *lockedMeter) dayToValidate(date metering.Date, stored store.DayEvidence) (day validation.Day, err error) {
	day = validation.Day{
		Range: date.Range(m.Zone()), Site: m.Site, Swaps: m.Swaps, ClockFaults: m.KnownTimekeeping().Faults,
		Curves: stored.Curves, DayBefore: stored.DayBefore,
	}
	for _, change := range stored.Changes {
		day.Changes = append(day.Changes, validation.Change(change))
	}
	if len(m.ContractedKW) > 0 {
		// Demand is a quarter-hour's mean, or a longer period's if the meter has no such curve.
		day.DemandPeriod, err = m.tx.ShortestStoredPeriod(m.ID, 15, 30, 60)
		day.DemandPeriod = cmp.Or(day.DemandPeriod, 15)
	}
	if err == nil && len(m.ContractedKW) > 1 {
		day.Tariff, err = m.tx.TariffInForce(m.ID, 1)
	}
	return day, err
}

// reconcileFindings makes the findings of one subject, a day or a billing period, match its faults.
func (m *lockedMeter) reconcileFindings(subject string, faults []validation.Fault) error {
	unresolved, err := m.tx.UnresolvedFindings(m.ID, subject)
	if err != nil {
		return err
	}
	fresh, resolved := validation.Reconcile(unresolved, faults)
	m.findings = m.findings.Plus(metering.RevalidationCounts{Found: len(fresh), Resolved: len(resolved)})
	if err := m.tx.ResolveFindings(resolved); err != nil {
		return err
	}
	return m.tx.AddFindings(m.ID, subject, fresh)
}
