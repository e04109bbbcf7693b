package sim

import (
	"iter"
	"slices"
	"strconv"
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
	contract metering.Tariff
	inMWh    bool
	// periods are the total, 0, and the tariff periods that the contract uses.
	periods []int
	// active, inductive and capacitive follow the contract's direction.
	active, inductive, capacitive metering.Channel
}

func (m Meter) ledger(contract metering.Tariff) *ledger {
	l := &ledger{cursor: cursor{load: m.load()}, contract: contract, inMWh: m.Quirks.BillingInMWh, periods: []int{0}}
	l.active, l.inductive, l.capacitive = metering.ActiveImport, metering.ReactiveQ1, metering.ReactiveQ4
	if contract.Seasons.Direction == "export" {
		l.active, l.inductive, l.capacitive = metering.ActiveExport, metering.ReactiveQ3, metering.ReactiveQ2
	}
	types := contract.Seasons.DayTypes
	if contract.SpecialDays != nil {
		types = slices.Concat(types, contract.SpecialDays.DayTypes)
	}
	for period := 1; period <= tariff.MaxPeriod; period++ {
		if slices.ContainsFunc(types, func(d metering.DayType) bool { return slices.Contains(d[:], period) }) {
			l.periods = append(l.periods, period)
		}
	}
	return l
}

// walk visits a day's energy up to a slot, in steps of so many slots.
func (l *ledger) walk(day *loadDay, until, step int, visit func(period, endSlot int, energy registers)) {
	regular := day.slots == slotsPerDay && day.start.Hour() == 0
	if !regular {
		step = slotsPerQuarter
	}
	hours, _ := tariff.DayType(l.contract, day.start)
	before := day.reading(0)
	for slot := 0; slot < until; slot += step {
		period := hours[slot/slotsPerHour%24]
		if !regular {
			period, _ = tariff.Period(l.contract, day.timeOf(slot))
		}
		end := min(slot+step, until)
		after := day.reading(end)
		visit(max(period, 1), end, after.minus(before))
		before = after
	}
}

func (l *ledger) addDay(to *byPeriod, date metering.Date, sign int64) {
	day := l.day(date)
	l.walk(&day, day.slots, slotsPerHour, func(period, _ int, energy registers) { to.add(period, energy, sign) })
}

// anchor is the date on which the registers are shared out among the tariff
// periods. Other dates are counted from it, which is far less work than
// counting from the meter's first day.
const anchor metering.Date = 20454 // 2026-01-01

// opening gives each period's registers at the start of a date.
func (l *ledger) opening(date metering.Date) (absolute byPeriod) {
	var sample byPeriod
	for day := anchor - 364; day < anchor; day += 4 {
		l.addDay(&sample, day, 1)
	}
	absolute[0] = l.at(anchor.Start(l.zone))
	for channel, total := range absolute[0] {
		left, largest := total, l.periods[1]
		for _, period := range l.periods[1:] {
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

// bill gives the figures from the start of a date until end, and moves absolute there.
func (l *ledger) bill(from metering.Date, end time.Time, absolute *byPeriod) metering.Billing {
	var energy byPeriod
	var demand [tariff.MaxPeriod + 1]metering.MaxDemand
	start := from.Start(l.zone)
	for date := from; date < lastDate; date++ {
		day := l.day(date)
		if !day.start.Before(end) {
			break
		}
		l.walk(&day, min(day.slots, int(end.Sub(day.start)/slotLength)), slotsPerQuarter, func(period, endSlot int, r registers) {
			energy.add(period, r, 1)
			absolute.add(period, r, 1)
			for _, p := range [...]int{0, period} {
				if kW := 4 * r[l.active]; kW > demand[p].Value && endSlot%slotsPerQuarter == 0 {
					demand[p] = metering.MaxDemand{Value: kW, Time: day.timeOf(endSlot)}
				}
			}
		})
	}
	billing := metering.Billing{Contract: l.contract.Contract, Start: start, End: end}
	unused := metering.BillingValue{Quality: metering.QualityInvalid}
	for _, p := range l.periods {
		if demand[p].Time.IsZero() {
			demand[p].Time = start
		}
		of := func(channel metering.Channel) metering.BillingEnergy {
			return l.energy(absolute[p][channel], energy[p][channel])
		}
		billing.Periods = append(billing.Periods, metering.BillingPeriod{
			TariffPeriod: p, Active: of(l.active), Inductive: of(l.inductive), Capacitive: of(l.capacitive),
			Reserve7: unused, Reserve8: unused, MaxDemand: demand[p], Excess: l.excess(p, demand[p].Value),
		})
	}
	return billing
}

const kWhPerMWh = 1000

func (l *ledger) energy(absolute, increment int64) metering.BillingEnergy {
	absolute = max(absolute, increment)
	if !l.inMWh {
		return metering.BillingEnergy{Absolute: absolute, Increment: increment}
	}
	whole := func(kWh int64) int64 { return kWh / kWhPerMWh * kWhPerMWh }
	return metering.BillingEnergy{Absolute: whole(absolute), Increment: whole(absolute) - whole(absolute-increment), Quality: asdu.QualityMega}
}

// excess is the demand above the contracted power, and unused where there is none.
func (l *ledger) excess(period int, demand int64) metering.BillingValue {
	if l.contract.Powers != nil {
		for _, power := range l.contract.Powers.Periods {
			if power.TariffPeriod == period {
				return metering.BillingValue{Value: max(0, demand-power.Raw)}
			}
		}
	}
	return metering.BillingValue{Quality: metering.QualityInvalid}
}

// closes reports whether billing closes as a date starts.
func (l *ledger) closes(date metering.Date) bool {
	if l.contract.ClosingDay == "last" {
		return date.AddDays(1).Start(time.UTC).Day() == 1
	}
	return l.contract.ClosingDay == strconv.Itoa(date.Start(time.UTC).Day())
}

// openedOn gives the first date of the billing period that a date is in.
func (l *ledger) openedOn(date metering.Date) metering.Date {
	for date > firstDate && !l.closes(date) {
		date--
	}
	return date
}

// running gives the period in progress, up to the last whole five minutes.
func (l *ledger) running(now time.Time) metering.Billing {
	l.seek(now)
	from := l.openedOn(l.current.date)
	absolute := l.opening(from)
	return l.bill(from, now.Truncate(slotLength), &absolute)
}

// closed yields the periods that ended in r.
func (l *ledger) closed(r metering.Range) iter.Seq[metering.Billing] {
	return func(yield func(metering.Billing) bool) {
		var absolute *byPeriod
		for date := metering.DateOf(r.From.In(l.zone)); !date.Start(l.zone).After(r.To); date++ {
			end := date.Start(l.zone)
			if !l.closes(date) || !r.Contains(end) {
				continue
			}
			from := l.openedOn(date - 1)
			if absolute == nil {
				absolute = new(l.opening(from))
			}
			billing := l.bill(from, end, absolute)
			billing.Closed = true
			if !yield(billing) {
				return
			}
		}
	}
}
