package sim

import (
	"cmp"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/writing"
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
	// A latent contract that was given no closing day will keep the active one's.
	active, _ := r.meter.contract(contract.Contract, false)
	group := asdu.Tariff{ClosingDay: new(writing.ClosingDay(cmp.Or(contract.ClosingDay, active.ClosingDay)))}
	if contract.Latent {
		group.Activation = new(r.dateTag(contract.Activation))
	} else {
		group.CurrentPeriods = r.currentPeriods()
	}
	// A table is given only when asked for alone.
	switch {
	case slices.Equal(r.Body, []byte{byte(asdu.ObjectSeasons)}):
		if contract.Seasons == nil {
			return r.refuse(asdu.CauseNoData)
		}
		group.Seasons = r.seasons(*contract.Seasons)
	case slices.Equal(r.Body, []byte{byte(asdu.ObjectSpecialDays)}):
		if contract.SpecialDays == nil || len(contract.SpecialDays.Days) == 0 {
			return r.refuse(asdu.CauseNoData)
		}
		group.SpecialDays = writing.SpecialDays(*contract.SpecialDays)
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
	return r.give(writing.Powers(*contract.Powers, r.dateTag(contract.Powers.Time)))
}

func (r request) holidays() answers {
	contract, found := r.contract()
	if !found {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	if len(contract.Holidays) == 0 {
		return r.refuse(asdu.CauseNoData)
	}
	return r.give(writing.Holidays(contract.Holidays))
}

// dateTag gives all zeros for no date.
func (r request) dateTag(t time.Time) asdu.Time {
	if t.IsZero() {
		return asdu.Time{}
	}
	return r.meter.Quirks.calendarTag(t.In(r.meter.Zone))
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

func (r request) seasons(from metering.Seasons) *asdu.Seasons {
	table := writing.Seasons(from, r.dateTag(from.Activation))
	for i, season := range table.Seasons {
		start, _ := season.Start.Reading()
		table.Seasons[i].Start = r.meter.Quirks.calendarTag(start)
	}
	return table
}
