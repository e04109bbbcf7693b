package sim

import (
	"slices"
	"strconv"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
	"headend/internal/tariff"
)

// contract gives the one that the request's record names, if it is in use.
func (r request) contract() (metering.Tariff, bool) {
	number, latent := r.Record.Contract()
	if latent && r.meter.Quirks.NoLatent {
		return metering.Tariff{}, false
	}
	return r.meter.contract(number, latent)
}

func (r request) tariff() answers {
	contract, found := r.contract()
	if !found {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	group := asdu.Tariff{ClosingDay: new(closingDay(contract.ClosingDay))}
	if contract.Latent {
		group.Activation = new(r.dateTag(contract.Activation))
	} else {
		group.CurrentPeriods = r.currentPeriods()
	}
	// A table is given only when asked for alone.
	switch {
	case slices.Equal(r.Body, []byte{byte(asdu.ObjectSeasons)}):
		group.Seasons = r.seasons(contract.Seasons)
	case slices.Equal(r.Body, []byte{byte(asdu.ObjectSpecialDays)}):
		if contract.SpecialDays == nil || len(contract.SpecialDays.Days) == 0 {
			return r.refuse(asdu.CauseNoData)
		}
		group.SpecialDays = specialDays(contract.SpecialDays)
	}
	return r.giveObjects(&group)
}

func (r request) powers() answers {
	contract, found := r.contract()
	if !found {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	if contract.Powers == nil || len(contract.Powers.Periods) == 0 {
		return r.refuse(asdu.CauseNoData)
	}
	powers := asdu.Powers{Time: r.dateTag(contract.Powers.Time)}
	for _, p := range contract.Powers.Periods {
		powers.Powers = append(powers.Powers, asdu.ContractedPower{Object: asdu.ObjectBillingTotal + asdu.Object(p.TariffPeriod), Value: uint32(p.Raw)})
	}
	return r.give(&powers)
}

func (r request) holidays() answers {
	contract, found := r.contract()
	if !found {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	if len(contract.Holidays) == 0 {
		return r.refuse(asdu.CauseNoData)
	}
	var holidays asdu.Holidays
	for _, date := range contract.Holidays {
		holidays = append(holidays, patternTag(date))
	}
	return r.give(&holidays)
}

// dateTag gives all zeros for no date.
func (r request) dateTag(t time.Time) asdu.Time {
	if t.IsZero() {
		return asdu.Time{}
	}
	return r.meter.Quirks.tag(t.In(r.meter.Zone))
}

func (r request) currentPeriods() *asdu.CurrentPeriods {
	current := &asdu.CurrentPeriods{Time: r.meter.Quirks.clockTag(r.now)}
	for i := range current.Periods {
		current.Periods[i] = asdu.NoCurrentPeriod
		contract, _ := r.meter.contract(i+1, false)
		if period, err := tariff.Period(contract, r.now); err == nil {
			current.Periods[i] = uint8(period)
		}
	}
	return current
}

func (r request) seasons(from *metering.Seasons) *asdu.Seasons {
	table := &asdu.Seasons{Direction: asdu.DirectionImport, Mode: asdu.ModeYearly, DayTypes: dayTypes(from.DayTypes), Activation: r.dateTag(from.Activation)}
	if from.Direction == "export" {
		table.Direction = asdu.DirectionExport
	}
	if from.Mode == "winter_summer" {
		table.Mode = asdu.ModeWinterSummer
	}
	for _, s := range from.Seasons {
		start := time.Date(1999, time.Month(max(s.Month, 1)), max(s.Day, 1), 0, 0, 0, 0, time.UTC)
		table.Seasons = append(table.Seasons, asdu.Season{
			Start: r.meter.Quirks.tag(start), WorkingDayType: uint8(s.WorkingDayType), HolidayDayType: uint8(s.HolidayDayType),
		})
	}
	return table
}

func specialDays(from *metering.SpecialDays) *asdu.SpecialDays {
	table := &asdu.SpecialDays{DayTypes: dayTypes(from.DayTypes)}
	for _, day := range from.Days {
		table.Days = append(table.Days, asdu.SpecialDay{Date: patternTag(day.Date), DayType: uint8(day.DayType)})
	}
	return table
}

func dayTypes(from []metering.DayType) []asdu.DayType {
	types := make([]asdu.DayType, len(from))
	for i, hours := range from {
		for hour, period := range hours {
			types[i][hour] = uint8(period)
		}
	}
	return types
}

func closingDay(text string) uint8 {
	if text == "last" {
		return asdu.ClosingLastDay
	}
	if day, err := strconv.Atoi(text); err == nil {
		return uint8(day)
	}
	return asdu.ClosingNever
}
