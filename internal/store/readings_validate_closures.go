package store

import (
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

// longestClosure is how long after some intervals a closure that holds them is looked for.
const longestClosure = 93 * 24 * time.Hour

var loadCurvePeriods = []metering.Period{15, 30, 60, 5}

// validateClosuresOver checks the closures that take in some of a meter's energy, and counts them.
func (c conn) validateClosuresOver(meter metering.Meter, energy metering.Ranges) (checked int, err error) {
	if len(energy) == 0 {
		return 0, nil
	}
	from, to := energy[0].From, energy[len(energy)-1].To
	later, err := recordRows[metering.Billing](c, "billing", `meter_id = ? AND at > ? AND at <= ?`, meter.ID, millis(from), millis(to.Add(longestClosure)))
	for i := 0; i < len(later) && err == nil; i++ {
		if later[i].body.Closed && later[i].body.Start.Before(to) {
			checked, err = checked+1, c.validateClosure(meter, later[i])
		}
	}
	return checked, err
}

// validateClosures checks the meter's stored closures that match.
func (c conn) validateClosures(meter metering.Meter, condition string, args ...any) error {
	rows, err := recordRows[metering.Billing](c, "billing", `meter_id = ? AND `+condition, append([]any{meter.ID}, args...)...)
	for i := 0; i < len(rows) && err == nil; i++ {
		err = c.validateClosure(meter, rows[i])
	}
	return err
}

func closureSubject(b metering.Billing) string {
	return fmt.Sprintf("%d %d %d", b.Contract, millis(b.Start), millis(b.End))
}

func scanBilling(row scanner) (b metering.Billing, err error) {
	err = row.Scan(asJSON(&b))
	return b, err
}

func (c conn) validateClosure(meter metering.Meter, row recordRow[metering.Billing]) (err error) {
	billing := row.body
	closure := validation.Closure{Billing: billing, Site: meter.Site, Swap: meter.Swaps.Behind(row.Provenance)}
	closure.NoSerial = row.Serial == "" && meter.Serial != ""
	if !billing.Closed {
		return c.reconcileFindings(meter.ID, row.identity, closure.RunningFaults())
	}
	if billing.TimeInvalid || billing.Start.IsZero() || !billing.End.After(billing.Start) {
		return nil
	}
	closure.Earlier, err = collect(c, scanBilling, `SELECT body FROM billing WHERE meter_id = ? AND at = ? AND number = ? AND seq < ? AND replaced_at > 0 ORDER BY seq`,
		meter.ID, millis(billing.End), billing.Contract, row.seq)
	if err != nil {
		return err
	}
	closure.Earlier = slices.DeleteFunc(closure.Earlier, func(b metering.Billing) bool { return !b.Start.Equal(billing.Start) || b.SameFigures(billing) })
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
	return c.reconcileFindings(meter.ID, closureSubject(billing), closure.Faults())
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
