package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
	"headend/internal/tariff"
)

// The qualifiers of contract I's events. Those of II and III follow, and for
// programming, then those of the latent contracts.
const (
	spqClosed      = 21
	spqPowers      = 24
	spqHolidays    = 27
	spqSpecialDays = 11
)

// contractChange gives the change that edits the contract of the request's
// record. Only seasons put an active contract in use.
func (r request) contractChange(needsContract bool, edit func(*draft, *metering.Tariff)) (change, asdu.Cause) {
	number, latent := r.Record.Contract()
	_, inUse := r.contract()
	if number == 0 || latent && r.meter.Quirks.NoLatent || !latent && !inUse && needsContract {
		return nil, asdu.CauseUnknownRecord
	}
	return func(d *draft) {
		t, found := d.contract(number, latent)
		if !found {
			t = metering.Tariff{Contract: number, Latent: latent, InUse: true}
		}
		if edit(d, &t); latent && t.Seasons != nil {
			t.Seasons = new(*t.Seasons)
			t.Seasons.Activation = t.Activation
		}
		d.putContract(t)
	}, 0
}

// putContract replaces a contract, or removes one that is not in use.
func (d *draft) putContract(t metering.Tariff) {
	d.Tariffs = slices.DeleteFunc(d.Tariffs,
		func(other metering.Tariff) bool { return other.Contract == t.Contract && other.Latent == t.Latent })
	if t.InUse {
		d.Tariffs = append(d.Tariffs, t)
	}
}

func (d *draft) logContract(contract, spa, firstSPQ int) {
	d.log(asdu.RecordContractEvents+asdu.Record(contract-1), spa, firstSPQ+contract-1)
}

func (r request) setTariff() (change, asdu.Cause) {
	var to asdu.Tariff
	held, _ := r.contract()
	if !r.decodeGroup(&to) || !r.acceptsTariff(to) {
		return nil, rejected
	}
	written := reading.Tariff(r.Record, to, nil, asdu.Powers{}, r.meter.Zone)
	if to.Seasons != nil && !completeSeasons(written.Seasons, *to.Seasons, held.Seasons) {
		return nil, rejected
	}
	if to.SpecialDays != nil {
		written.SpecialDays = completeSpecialDays(written.SpecialDays, *to.SpecialDays, held.SpecialDays)
	}
	if written.TimeInvalid || tariff.CheckCalendar(metering.Calendar{Seasons: written.Seasons,
		SpecialDays: written.SpecialDays}) != nil {
		return nil, rejected
	}
	return r.contractChange(to.Seasons == nil, func(d *draft, t *metering.Tariff) {
		for _, object := range asdu.Present(&to) {
			d.setTariffObject(object, written, t)
			spq := spqSpecialDays + 10*int(object-asdu.ObjectSpecialDays)
			if t.Latent {
				spq += metering.Contracts
			}
			d.logContract(t.Contract, spaProgramming, spq)
		}
	})
}

func (d *draft) setTariffObject(object asdu.Object, written metering.Tariff, t *metering.Tariff) {
	switch object {
	case asdu.ObjectSpecialDays:
		t.SpecialDays = written.SpecialDays
	case asdu.ObjectSeasons:
		if t.Seasons = new(*written.Seasons); t.Latent {
			t.Activation = t.Seasons.Activation
		} else {
			t.Seasons.Activation, d.closing[t.Contract-1] = d.now.Truncate(time.Minute), true
		}
	case asdu.ObjectEraseContract:
		t.InUse = false
	case asdu.ObjectClosingDay:
		t.ClosingDay = written.ClosingDay
	case asdu.ObjectActivation:
		t.Activation = written.Activation
	}
}

func (r request) acceptsTariff(to asdu.Tariff) bool {
	_, latent := r.Record.Contract()
	onTheHour := func(tag asdu.Time) bool { return possible(tag) && tag.Minute == 0 }
	switch day := to.ClosingDay; {
	case to.CurrentPeriods != nil,
		(to.Seasons != nil || to.SpecialDays != nil) && r.Count > 1,
		to.EraseContract != nil && *to.EraseContract != asdu.Confirm,
		day != nil && (*day == 0 || *day > 28 && *day < asdu.ClosingNever),
		to.Activation != nil && (!latent || !onTheHour(*to.Activation)),
		to.SpecialDays != nil &&
			slices.ContainsFunc(to.SpecialDays.Days, func(d asdu.SpecialDay) bool { return d.Date.Hour|d.Date.Minute != 0 }):
		return false
	case to.Seasons == nil:
		return true
	}
	badStart := func(s asdu.Season) bool {
		return !possible(s.Start) ||
			to.Seasons.Mode == asdu.ModeYearly && (s.Start.FullYear() != 1999 || s.Start.Hour|s.Start.Minute != 0)
	}
	return !slices.ContainsFunc(to.Seasons.Seasons, badStart) && possible(to.Seasons.Activation) &&
		(!latent || onTheHour(to.Seasons.Activation))
}

// completeSeasons fills in the rows that a write keeps, and reports whether the meter has them.
func completeSeasons(table *metering.Seasons, written asdu.Seasons, held *metering.Seasons) bool {
	if held == nil {
		return !written.KeepSeasons && !written.KeepDayTypes
	}
	if written.KeepSeasons {
		table.Seasons = held.Seasons
	}
	if written.KeepDayTypes {
		table.DayTypes = held.DayTypes
	}
	return true
}

func completeSpecialDays(table *metering.SpecialDays, written asdu.SpecialDays, held *metering.SpecialDays) *metering.SpecialDays {
	var complete metering.SpecialDays
	metering.SetIfGiven(&complete, table)
	if held != nil && written.KeepDays {
		complete.Days = held.Days
	}
	if held != nil && written.KeepDayTypes {
		complete.DayTypes = held.DayTypes
	}
	return &complete
}

func isPeriod(period uint8) bool { return period >= 1 && period <= tariff.MaxPeriod }

func (r request) setPowers() (change, asdu.Cause) {
	var to asdu.Powers
	outside := func(p asdu.ContractedPower) bool { return !isPeriod(uint8(p.Object - asdu.ObjectBillingTotal)) }
	if r.DecodeInto(&to) != nil || !possible(to.Time) || len(to.Powers) > tariff.MaxPeriod ||
		slices.ContainsFunc(to.Powers, outside) {
		return nil, rejected
	}
	return r.contractChange(true, func(d *draft, t *metering.Tariff) {
		if t.Powers = reading.Tariff(r.Record, asdu.Tariff{}, nil, to, d.Zone).Powers; t.Latent {
			t.Activation, _ = to.Time.Wall(d.Zone)
		} else {
			d.closing[t.Contract-1] = true
		}
		d.logContract(t.Contract, spaParameters, spqPowers)
	})
}

func (r request) setHolidays() (change, asdu.Cause) {
	var to asdu.Holidays
	err := r.DecodeInto(&to)
	written := reading.Tariff(r.Record, asdu.Tariff{}, to, asdu.Powers{}, r.meter.Zone)
	if err != nil || written.TimeInvalid {
		return nil, rejected
	}
	return r.contractChange(true, func(d *draft, t *metering.Tariff) {
		t.Holidays = written.Holidays
		d.logContract(t.Contract, spaParameters, spqHolidays)
	})
}
