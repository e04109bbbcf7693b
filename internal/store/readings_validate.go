package store

import (
	"database/sql"
	"slices"

	"headend/internal/metering"
	"headend/internal/store/packed"
	"headend/internal/validation"
)

// validateReadings checks the days and closures that some readings, already
// stored, are part of. Written are their days as they now stand.
func (c conn) validateReadings(meter metering.Meter, r metering.Readings, written []curveDay) error {
	billed, err := c.validateEach(meter, daysOf(written, metering.DateOf(c.now().In(meter.Zone()))), written)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(r.Curves, func(reading metering.CurveReading) bool { return reading.Curve.IsLoadCurve() }) {
		if _, err := c.validateClosuresOver(meter, billed); err != nil {
			return err
		}
	}
	for _, billing := range r.Billing {
		if !billing.Closed && len(meter.Swaps) == 0 {
			continue
		}
		// What is stored may be an earlier and fuller reading.
		if err := c.validateClosures(meter, `at = ? AND number = ?`, millis(billing.End), billing.Contract); err != nil {
			return err
		}
	}
	return nil
}

// validateEach checks some days, and gives those that a stored closure may take in.
func (c conn) validateEach(meter metering.Meter, days []metering.Date, written []curveDay) (billed metering.Ranges, err error) {
	for _, date := range days {
		day, err := c.dayToValidate(meter, date, written)
		if err != nil {
			return nil, err
		}
		if faults := day.Faults(); len(faults) > 0 || day.hasFindings {
			if err := c.reconcileFindings(meter.ID, date.String(), faults); err != nil {
				return nil, err
			}
		}
		if day.billedSince {
			billed = billed.Add(day.Range)
		}
	}
	return billed, nil
}

var dailyRegisters = metering.Curve{Period: metering.Daily, Kind: metering.Absolute}

// daysOf gives the rows' days, and the next ones whose rules look back at them.
func daysOf(written []curveDay, today metering.Date) (days []metering.Date) {
	for _, row := range written {
		days = append(days, row.day)
		if row.day < today && (row.curve == dailyRegisters || row.hadGaps || row.completeAt.IsZero()) {
			days = append(days, row.day+1)
		}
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
const selectDayToValidate = `SELECT 'curve', 0, period, kind, doubts, packed FROM (VALUES
		(5, 'absolute'), (5, 'increment'), (15, 'absolute'), (15, 'increment'), (30, 'absolute'), (30, 'increment'),
		(60, 'absolute'), (60, 'increment'), (1440, 'absolute'), (1440, 'increment')) AS curve
	CROSS JOIN curve_days WHERE meter_id = ? AND period = curve.column1 AND kind = curve.column2 AND day = ?
	UNION ALL SELECT 'before', 0, period, kind, '', packed FROM (VALUES
		(5, 'increment'), (15, 'increment'), (30, 'increment'), (60, 'increment'), (1440, 'absolute')) AS curve
	CROSS JOIN curve_days WHERE meter_id = ? AND period = curve.column1 AND kind = curve.column2 AND day = ?
		AND (complete_at = 0 OR period = 1440)
	UNION ALL SELECT 'revision', seq, period, kind, '', packed FROM curve_revisions
	WHERE meter_id = ? AND day = ? AND reason = 'value_changed' AND time_zone = ?
	UNION ALL SELECT 'findings', 0, 0, '', '', NULL WHERE EXISTS (SELECT 1 FROM findings WHERE meter_id = ? AND subject = ?)
	UNION ALL SELECT 'billing', 0, 0, '', '', NULL WHERE EXISTS (SELECT 1 FROM billing WHERE meter_id = ? AND at > ?)`

func (c conn) dayToValidate(meter metering.Meter, date metering.Date, written []curveDay) (day dayToCheck, err error) {
	day.Day = validation.Day{Range: date.Range(meter.Zone()), Site: meter.Site, Swaps: meter.Swaps, ClockFaults: withLastDrift(meter).Faults}
	err = c.each(func(row scanner) (err error) {
		var what string
		var change validation.Change
		var data sql.RawBytes
		if err = row.Scan(&what, &change.ID, &change.Curve.Period, &change.Curve.Kind, asJSON(&change.Doubts), &data); err != nil {
			return err
		}
		for _, known := range written {
			if what == "curve" && known.curve == change.Curve && known.day == date {
				change.Intervals = known.intervals
			}
		}
		if change.Intervals == nil && len(data) > 0 {
			change.Intervals, err = packed.Decode(data, meter.Zone())
		}
		switch what {
		case "curve":
			day.Curves = append(day.Curves, change.CurveReading)
		case "before":
			day.DayBefore = append(day.DayBefore, change.CurveReading)
		case "revision":
			day.Changes = append(day.Changes, change)
		case "findings":
			day.hasFindings = true
		case "billing":
			day.billedSince = true
		}
		return err
	}, selectDayToValidate, meter.ID, int64(date), meter.ID, int64(date-1), meter.ID, int64(date), meter.TimeZone,
		meter.ID, date.String(), meter.ID, millis(day.From))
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
