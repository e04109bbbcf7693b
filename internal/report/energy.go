package report

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"headend/internal/metering"
)

// The ways in which energy is added up.
const (
	ByHour         = "hour"
	ByDay          = "day"
	ByMonth        = "month"
	ByTariffPeriod = "tariff_period"
)

// EnergyQuery asks for totals of energy.
type EnergyQuery struct {
	Selection
	By string
	// Period is zero for each meter's curve that is nearest to quarter-hours.
	Period metering.Period
	// Tariff is the calendar for ByTariffPeriod. Without one, it is each meter's own Contract.
	Tariff   *metering.Tariff
	Contract int
}

// Energy is what a meter or a group measured.
type Energy struct {
	metering.Scope
	By string `json:"by"`
	// Meters counts those from which anything was due.
	Meters int `json:"meters"`
	// Directions are given when every meter states the same.
	Directions metering.Directions `json:"directions,omitzero"`
	Items      []EnergyTotal       `json:"items"`
	// Units are those of the channels that any of the items has.
	Units metering.Channels `json:"units"`
}

// Columns gives the channels that a table of the report shows: the six that every table has, and any others.
func (e Energy) Columns() metering.Channels {
	columns := slices.Clone(e.Units)
	for channel := range metering.Reserve7 {
		columns = columns.Add(channel)
	}
	return columns
}

// Energy adds up the selection's intervals.
func (r Reporter) Energy(ctx context.Context, query EnergyQuery) (Energy, error) {
	query.By, query.Contract = cmp.Or(query.By, ByDay), cmp.Or(query.Contract, 1)
	report := Energy{Scope: query.Scope, By: query.By, Items: []EnergyTotal{}}
	during, err := r.Check(ctx, query.Selection)
	if err = cmp.Or(err, query.check()); err != nil {
		return report, err
	}
	sums := energySums{by: query.By, buckets: map[int64]*bucket{}}
	choice := CurveChoice{Curve: metering.Curve{Period: query.Period, Kind: metering.Increment}, WithFirmness: true}
	for series, err := range r.AllSeries(ctx, query.Selection, "", choice) {
		if err == nil && query.By == ByTariffPeriod {
			sums.tariff, err = r.calendar(ctx, query, series.ID)
		}
		if err == nil {
			err = sums.add(series)
		}
		if err != nil {
			return report, err
		}
		if report.Meters++; report.Meters == 1 {
			report.Directions = series.Directions()
		} else if report.Directions != series.Directions() {
			report.Directions = metering.Directions{}
		}
	}
	rangeIn := func(zone *time.Location) metering.Range { return r.rangeIn(query.Selection, zone) }
	for _, key := range slices.Sorted(maps.Keys(sums.buckets)) {
		total := sums.total(key, during.From.Location(), rangeIn)
		report.Items = append(report.Items, total)
		for channel := range total.Measures {
			report.Units = report.Units.Add(channel)
		}
	}
	return report, nil
}

func (q EnergyQuery) check() error {
	if !slices.Contains([]string{ByHour, ByDay, ByMonth, ByTariffPeriod}, q.By) {
		return metering.Invalid("by", "use hour, day, month or tariff_period")
	}
	if q.Contract < 1 || q.Contract > metering.Contracts {
		return metering.Invalid("contract", "use 1, 2 or 3")
	}
	return CheckPeriod(q.Period)
}

func (r Reporter) calendar(ctx context.Context, query EnergyQuery, meterID string) (*metering.Tariff, error) {
	if query.Tariff != nil {
		return query.Tariff, nil
	}
	own, err := r.Store.Reports.TariffInForce(ctx, meterID, query.Contract)
	if err == nil && own == nil {
		err = metering.Invalid("tariff", "the calendar of contract %d of meter %q is not known; send it read_tariff, or name a tariff such as 3.0TD-peninsula",
			query.Contract, meterID)
	}
	return own, err
}
