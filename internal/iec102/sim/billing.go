package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
	"headend/internal/tariff"
)

// byPeriod holds registers for each tariff period, with the total first.
type byPeriod [tariff.MaxPeriod + 1]registers

func (b *byPeriod) add(period int, r registers, sign int64) {
	for channel, amount := range r {
		b[0][channel] += sign * amount
		b[period][channel] += sign * amount
	}
}

// ledger bills one contract.
type ledger struct {
	cursor
	history
	number int
	// present is the programming that follows the history's.
	present metering.Tariff
	inMWh   bool
}

func (p *point) ledger(number int) *ledger {
	present, _ := p.contract(number, false)
	return &ledger{cursor: cursor{load: p.load()}, history: p.histories[number-1], number: number, present: present,
		inMWh: p.Quirks.BillingInMWh}
}

// contractAt gives the programming in force from an instant on.
func (l *ledger) contractAt(t time.Time) *metering.Tariff {
	for i := range l.earlier {
		if t.Before(l.earlier[i].until) {
			return &l.earlier[i].contract
		}
	}
	return &l.present
}

// periods gives the total, 0, and the tariff periods of the programmings from one instant to another.
func (l *ledger) periods(from, to time.Time) []int {
	contracts, periods := []*metering.Tariff{l.contractAt(from)}, []int{0}
	for _, era := range l.earlier {
		if era.until.After(from) && era.until.Before(to) {
			contracts = append(contracts, l.contractAt(era.until))
		}
	}
	var types []metering.DayType
	for _, contract := range contracts {
		if contract.Seasons != nil {
			types = append(types, contract.Seasons.DayTypes...)
		}
		if contract.SpecialDays != nil {
			types = append(types, contract.SpecialDays.DayTypes...)
		}
	}
	for period := 1; period <= tariff.MaxPeriod; period++ {
		if slices.ContainsFunc(types, func(d metering.DayType) bool { return slices.Contains(d[:], period) }) {
			periods = append(periods, period)
		}
	}
	return periods
}

// walk visits a day's energy from one slot to another, in steps of so many slots.
func (l *ledger) walk(day *loadDay, from, until, step int, visit func(period, endSlot int, energy registers)) {
	contract := l.contractAt(day.start)
	regular := day.slots == slotsPerDay && day.start.Hour() == 0 && contract == l.contractAt(day.end)
	if !regular {
		step = slotsPerQuarter
	}
	hours, _ := tariff.DayType(*contract, day.start)
	before := day.reading(from)
	for slot := from; slot < until; slot += step {
		period := hours[slot/slotsPerHour%24]
		if !regular {
			contract = l.contractAt(day.timeOf(slot))
			period, _ = tariff.Period(*contract, day.timeOf(slot))
		}
		end := min(slot+step, until)
		after := day.reading(end)
		if contract.InUse {
			visit(max(period, 1), end, after.minus(before))
		}
		before = after
	}
}

func (l *ledger) addDay(to *byPeriod, date metering.Date, sign int64) {
	day := l.day(date)
	l.walk(&day, 0, day.slots, slotsPerHour, func(period, _ int, energy registers) { to.add(period, energy, sign) })
}

// anchor is the date on which the registers are shared out among the tariff
// periods. Other dates are counted from it, which is far less work than
// counting from the meter's first day.
const anchor metering.Date = 20454 // 2026-01-01

// opening gives each period's registers at an instant.
func (l *ledger) opening(at time.Time) byPeriod {
	l.seek(at)
	last := l.current
	// Up to the first change they are those of a meter that was never programmed.
	original, date := ledger{cursor: l.cursor, present: *l.contractAt(time.Time{})}, last.date
	if len(l.earlier) > 0 {
		date = min(date, metering.DateOf(l.earlier[0].until.In(l.zone))-1)
	}
	absolute := original.unchangedOpening(date)
	for ; date < last.date; date++ {
		l.addDay(&absolute, date, 1)
	}
	l.walk(&last, 0, int(at.Sub(last.start)/slotLength), slotsPerQuarter,
		func(period, _ int, energy registers) { absolute.add(period, energy, 1) })
	return absolute
}

func (l *ledger) unchangedOpening(date metering.Date) (absolute byPeriod) {
	if !l.present.InUse {
		return absolute
	}
	periods := l.periods(time.Time{}, time.Time{})
	var sample byPeriod
	for day := anchor - 364; day < anchor; day += 4 {
		l.addDay(&sample, day, 1)
	}
	absolute[0] = l.at(anchor.Start(l.zone))
	for channel, total := range absolute[0] {
		left, largest := total, periods[1]
		for _, period := range periods[1:] {
			absolute[period][channel] = total * sample[period][channel] / max(sample[0][channel], 1)
			left -= absolute[period][channel]
			if sample[period][channel] > sample[largest][channel] {
				largest = period
			}
		}
		absolute[largest][channel] += left
	}
	for day := anchor; day < date; day++ {
		l.addDay(&absolute, day, 1)
	}
	for day := date; day < anchor; day++ {
		l.addDay(&absolute, day, -1)
	}
	return absolute
}

// bill gives the figures from start until end, and moves absolute there.
func (l *ledger) bill(start, end time.Time, absolute *byPeriod) metering.Billing {
	contract := l.contractAt(metering.Later(start, end.Add(-time.Nanosecond)))
	active, inductive, capacitive := metering.ActiveImport, metering.ReactiveQ1, metering.ReactiveQ4
	if contract.Seasons != nil && contract.Seasons.Direction == "export" {
		active, inductive, capacitive = metering.ActiveExport, metering.ReactiveQ3, metering.ReactiveQ2
	}
	var energy byPeriod
	var demand [tariff.MaxPeriod + 1]metering.MaxDemand
	for date := metering.DateOf(start); date < lastDate; date++ {
		day := l.day(date)
		if !day.start.Before(end) {
			break
		}
		l.walk(&day, max(0, int(start.Sub(day.start)/slotLength)), min(day.slots, int(end.Sub(day.start)/slotLength)),
			slotsPerQuarter, func(period, endSlot int, r registers) {
				energy.add(period, r, 1)
				absolute.add(period, r, 1)
				for _, p := range [...]int{0, period} {
					if kW := 4 * r[active]; kW > demand[p].Value.Round() && endSlot%slotsPerQuarter == 0 {
						demand[p] = metering.MaxDemand{Value: metering.Whole(kW), Time: day.timeOf(endSlot)}
					}
				}
			})
	}
	billing := metering.Billing{Contract: l.number, Start: start, End: end}
	unused := metering.BillingValue{Quality: metering.QualityInvalid}
	for _, p := range l.periods(start, end) {
		if demand[p].Time.IsZero() {
			demand[p].Time = start
		}
		of := func(channel metering.Channel) metering.BillingEnergy {
			return l.energy(absolute[p][channel], energy[p][channel])
		}
		billing.Periods = append(billing.Periods, metering.BillingPeriod{
			TariffPeriod: p, Active: of(active), Inductive: of(inductive), Capacitive: of(capacitive),
			Reserve7: unused, Reserve8: unused, MaxDemand: demand[p], Excess: excess(contract, p, demand[p].Value.Round()),
		})
	}
	return billing
}

const kWhPerMWh = 1000

func (l *ledger) energy(absolute, increment int64) metering.BillingEnergy {
	absolute = max(absolute, increment)
	if !l.inMWh {
		return metering.BillingEnergy{Absolute: metering.Whole(absolute), Increment: metering.Whole(increment)}
	}
	whole := func(kWh int64) int64 { return kWh / kWhPerMWh * kWhPerMWh }
	return metering.BillingEnergy{Absolute: metering.Whole(whole(absolute)),
		Increment: metering.Whole(whole(absolute) - whole(absolute-increment)), Quality: asdu.QualityMega}
}

// excess is the demand above the contracted power, and unused where there is none.
func excess(contract *metering.Tariff, period int, demand int64) metering.BillingValue {
	if contract.Powers != nil {
		for _, power := range contract.Powers.Periods {
			if power.TariffPeriod == period {
				return metering.BillingValue{Value: metering.Whole(max(0, demand-power.Raw))}
			}
		}
	}
	return metering.BillingValue{Quality: metering.QualityInvalid}
}
