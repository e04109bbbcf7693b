package store

import (
	"database/sql"
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

// longestClosure is how long after some intervals a closure that holds them is looked for.
const longestClosure = 93 * 24 * time.Hour

var loadCurvePeriods = []metering.Period{15, 30, 60, 5}

// validateReadings checks the days and closures that some readings, already
// stored, are part of. Written are their days as they now stand.
func (c conn) validateReadings(meter metering.Meter, r metering.Readings, written []curveDay) error {
	var closed metering.Ranges
	for _, date := range daysOf(written) {
		day, err := c.dayToValidate(meter, date, written)
		if err != nil {
			return err
		}
		if faults := day.Faults(); len(faults) > 0 || day.hasFindings {
			if err := c.reconcileFindings(meter.ID, date.String(), faults); err != nil {
				return err
			}
		}
		if day.billedSince && slices.ContainsFunc(r.Curves, isLoadCurve) {
			closed = closed.Add(date.Range(meter.Zone()))
		}
	}
	closures, err := c.closuresOver(meter, closed)
	if err != nil {
		return err
	}
	for _, closure := range append(closures, r.Billing...) {
		if err := c.validateClosure(meter, closure); err != nil {
			return err
		}
	}
	return nil
}

func isLoadCurve(reading metering.CurveReading) bool {
	return reading.Curve.Kind == metering.Increment && reading.Curve.Period.IsCurve()
}

func daysOf(written []curveDay) (days []metering.Date) {
	for _, row := range written {
		days = append(days, row.day)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// dayToCheck is a day to validate, and whether there is more to look at.
type dayToCheck struct {
	validation.Day
	hasFindings, billedSince bool
}

// selectDayToValidate is the only query that a sound day of the night's
// collection costs. Naming every curve lets the primary key find the day's.
const selectDayToValidate = `SELECT 'curve', 0, period, kind, packed FROM (VALUES
		(5, 'absolute'), (5, 'increment'), (15, 'absolute'), (15, 'increment'), (30, 'absolute'), (30, 'increment'),
		(60, 'absolute'), (60, 'increment'), (1440, 'absolute'), (1440, 'increment')) AS curve
	CROSS JOIN curve_days WHERE meter_id = ? AND period = curve.column1 AND kind = curve.column2 AND day = ?
	UNION ALL SELECT 'revision', seq, period, kind, packed FROM curve_revisions
	WHERE meter_id = ? AND day = ? AND reason = 'value_changed' AND time_zone = ?
	UNION ALL SELECT 'findings', 0, 0, '', NULL WHERE EXISTS (SELECT 1 FROM findings WHERE meter_id = ? AND subject = ?)
	UNION ALL SELECT 'billing', 0, 0, '', NULL WHERE EXISTS (SELECT 1 FROM billing WHERE meter_id = ? AND at > ?)`

func (c conn) dayToValidate(meter metering.Meter, date metering.Date, written []curveDay) (day dayToCheck, err error) {
	day.Site = meter.Site
	err = c.each(func(row scanner) (err error) {
		var what string
		var change validation.Change
		var packed sql.RawBytes
		if err = row.Scan(&what, &change.ID, &change.Curve.Period, &change.Curve.Kind, &packed); err != nil {
			return err
		}
		for _, known := range written {
			if what == "curve" && known.curve == change.Curve && known.day == date {
				change.Intervals = known.intervals
			}
		}
		if change.Intervals == nil && len(packed) > 0 {
			change.Intervals, err = unpack(packed, meter.Zone())
		}
		switch what {
		case "curve":
			day.Curves = append(day.Curves, change.CurveReading)
		case "revision":
			day.Changes = append(day.Changes, change)
		case "findings":
			day.hasFindings = true
		case "billing":
			day.billedSince = true
		}
		return err
	}, selectDayToValidate, meter.ID, int64(date), meter.ID, int64(date), meter.TimeZone, meter.ID, date.String(), meter.ID, millis(date.Start(meter.Zone())))
	if err == nil && len(meter.ContractedKW) > 0 {
		day.DemandPeriod, err = c.demandPeriod(meter)
	}
	if err == nil && len(meter.ContractedKW) > 1 {
		day.Tariff, err = c.tariffInForce(meter.ID, 1)
	}
	return day, err
}

// demandPeriod is a quarter of an hour, or for a meter with no such curve, its next longer one.
func (c conn) demandPeriod(meter metering.Meter) (period metering.Period, err error) {
	err = c.row(`SELECT COALESCE((SELECT period FROM curve_days WHERE meter_id = ? AND period IN (15, 30, 60) AND kind = 'increment'
		ORDER BY period LIMIT 1), 15)`, meter.ID).Scan(&period)
	return period, err
}

func (c conn) closuresOver(meter metering.Meter, energy metering.Ranges) ([]metering.Billing, error) {
	if len(energy) == 0 {
		return nil, nil
	}
	from, to := energy[0].From, energy[len(energy)-1].To
	later, err := collect(c, scanBilling, `SELECT body FROM billing WHERE meter_id = ? AND at > ? AND at <= ? AND replaced_at = 0`,
		meter.ID, millis(from), millis(to.Add(longestClosure)))
	return slices.DeleteFunc(later, func(b metering.Billing) bool { return !b.Start.Before(to) }), err
}

func scanBilling(row scanner) (b metering.Billing, err error) {
	err = row.Scan(asJSON(&b))
	return b, err
}

func (c conn) validateClosure(meter metering.Meter, billing metering.Billing) (err error) {
	if !billing.Closed || billing.TimeInvalid || billing.Start.IsZero() || !billing.End.After(billing.Start) {
		return nil
	}
	closure := validation.Closure{Billing: billing, Site: meter.Site}
	closure.Earlier, err = collect(c, scanBilling, `SELECT body FROM billing WHERE meter_id = ? AND at = ? AND number = ? AND replaced_at > 0 ORDER BY seq`,
		meter.ID, millis(billing.End), billing.Contract)
	if err != nil {
		return err
	}
	closure.Earlier = slices.DeleteFunc(closure.Earlier, func(b metering.Billing) bool { return !b.Start.Equal(billing.Start) })
	tariff, err := c.tariffInForce(meter.ID, billing.Contract)
	if err != nil {
		return err
	}
	if tariff != nil {
		closure.Direction = tariff.Seasons.Direction
	}
	if closure.Curves, err = c.curvesThroughout(meter, metering.Range{From: billing.Start, To: billing.End}.In(meter.Zone())); err != nil {
		return err
	}
	return c.reconcileFindings(meter.ID, fmt.Sprintf("%d %d %d", billing.Contract, millis(billing.Start), millis(billing.End)), closure.Faults())
}

// curvesThroughout gives the curves of energy that have something on every day of r.
func (c conn) curvesThroughout(meter metering.Meter, r metering.Range) (curves []metering.CurveReading, err error) {
	for _, period := range loadCurvePeriods {
		query := DayQuery{Curve: metering.Curve{Period: period, Kind: metering.Increment}, First: metering.DateOf(r.From), Last: metering.DayOf(r.To)}
		stored, err := c.storedDays([]metering.Meter{meter}, query)
		if err != nil {
			return nil, err
		}
		if len(stored[meter.ID]) <= int(query.Last-query.First) {
			continue
		}
		reading := metering.CurveReading{Curve: query.Curve, Intervals: make([]metering.Interval, 0, period.Count(r))}
		for _, day := range stored[meter.ID] {
			intervals, err := day.Intervals(meter.Zone())
			if err != nil {
				return nil, err
			}
			reading.Intervals = append(reading.Intervals, intervals...)
		}
		curves = append(curves, reading)
	}
	return curves, nil
}
