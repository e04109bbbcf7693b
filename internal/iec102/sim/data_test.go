package sim_test

import (
	"slices"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

var (
	madrid   = zone("Europe/Madrid")
	today    = time.Date(2026, time.December, 21, 10, 22, 30, 0, madrid)
	quarters = metering.Curve{Period: 15, Kind: metering.Increment}
	hours    = metering.Curve{Period: 60, Kind: metering.Increment}
)

const shop, factory, plant = 1, 2, 3

func zone(name string) *time.Location { return must(metering.LoadZone(name)) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func days(from string, n int, zone *time.Location) metering.Range {
	date := must(metering.ParseDate(from))
	return metering.Range{From: date.Start(zone), To: date.AddDays(n).Start(zone)}
}

// lineOf gives a line whose clock stands at today, unless options say otherwise.
func lineOf(options sim.Options, meters ...sim.Meter) *sim.Line {
	if options.Now == nil {
		options.Now = func() time.Time { return today }
	}
	if len(meters) == 0 {
		meters = []sim.Meter{sim.NewMeter(shop), sim.NewMeter(factory), sim.NewMeter(plant)}
	}
	return must(sim.NewLine(options, meters...))
}

func amount(interval metering.Interval, channel metering.Channel) int64 {
	value, _ := interval.Get(channel)
	return value.Amount.Round()
}

func total(intervals []metering.Interval, channel metering.Channel) (sum int64) {
	for _, interval := range intervals {
		sum += amount(interval, channel)
	}
	return sum
}

func TestEveryCurveAddsUpToTheSameRegistersOnDaysOfAnyLength(t *testing.T) {
	for _, c := range []struct {
		zone, date string
		quarters   int
	}{
		{"Europe/Madrid", "2026-06-01", 96}, {"Europe/Madrid", "2026-03-29", 92}, {"Europe/Madrid", "2026-10-25", 100},
		{"Atlantic/Canary", "2026-03-29", 92}, {"Atlantic/Canary", "2026-10-25", 100}, {"Europe/Madrid", "2000-02-29", 96},
		{"America/New_York", "2026-11-01", 100}, {"Australia/Sydney", "2026-10-04", 92}, {"UTC", "2026-03-29", 96},
	} {
		for link := uint16(shop); link <= plant; link++ {
			meter := sim.NewMeter(link)
			meter.Zone = zone(c.zone)
			line, day := lineOf(sim.Options{}, meter), days(c.date, 1, meter.Zone)
			if got := len(line.Intervals(link, 1, quarters, day)); got != c.quarters {
				t.Errorf("%v: %d quarter-hours", c, got)
			}
			for _, period := range []metering.Period{15, 30, 60, metering.Daily} {
				checkAgainstFiveMinutes(t, line, link, period, day)
			}
		}
	}
}

func checkAgainstFiveMinutes(t *testing.T, line *sim.Line, link uint16, period metering.Period, r metering.Range) {
	t.Helper()
	fives := line.Intervals(link, 1, metering.Curve{Period: 5, Kind: metering.Increment}, r)
	increments := line.Intervals(link, 1, metering.Curve{Period: period, Kind: metering.Increment}, r)
	readings := line.Intervals(link, 1, metering.Curve{Period: period, Kind: metering.Absolute}, metering.Range{From: r.From.Add(-time.Minute), To: r.To})
	if len(increments) == 0 || len(readings) != len(increments)+1 {
		t.Fatalf("%d increments and %d readings of %d minutes in %v", len(increments), len(readings), period, r)
	}
	for i, interval := range increments {
		n := 1 + slices.IndexFunc(fives, func(five metering.Interval) bool { return five.End.Equal(interval.End) })
		for channel, value := range interval.Values() {
			rise := amount(readings[i+1], channel) - amount(readings[i], channel)
			negative := slices.ContainsFunc(fives[:n], func(five metering.Interval) bool { return amount(five, channel) < 0 })
			if sum := total(fives[:n], channel); negative || value.Amount.Round() != sum || rise != sum {
				t.Fatalf("link %d, %s at %s: %d, its parts %d, the register's rise %d", link, channel, interval.End, value.Amount, sum, rise)
			}
		}
		fives = fives[n:]
	}
}

func TestOddClockChangesLoseNoEnergy(t *testing.T) {
	// Santiago's clocks change at midnight, and Lord Howe's by half an hour.
	for name, from := range map[string]string{"America/Santiago": "2026-09-03", "Australia/Lord_Howe": "2026-10-01"} {
		meter := sim.NewMeter(factory)
		meter.Zone = zone(name)
		line := lineOf(sim.Options{}, meter)
		checkAgainstFiveMinutes(t, line, factory, 15, days(from, 7, meter.Zone))
		checkAgainstFiveMinutes(t, line, factory, metering.Daily, days(from, 7, meter.Zone))
	}
}

func TestProfilesLookLikeTheirSites(t *testing.T) {
	line := lineOf(sim.Options{})
	day := func(link uint16, date string) []metering.Interval {
		return line.Intervals(link, 1, hours, days(date, 1, madrid))
	}
	const in, out = metering.ActiveImport, metering.ActiveExport
	monday, june, december := day(shop, "2026-06-01"), day(plant, "2026-06-21"), day(plant, "2026-12-19")
	for claim, holds := range map[string]bool{
		"a shop draws far more at noon than at night": amount(monday[12], in) > 3*amount(monday[3], in) && amount(monday[3], in) > 0,
		"a shop closes on Sundays":                    2*total(day(shop, "2026-06-07"), in) < total(monday, in),
		"a shop exports nothing":                      total(monday, out) == 0,
		"a factory rests on Saturdays":                2*total(day(factory, "2026-06-06"), in) < total(day(factory, "2026-06-05"), in),
		"a factory draws reactive energy":             total(day(factory, "2026-06-05"), metering.ReactiveQ1) > 0,
		"the June sun is up from 06:45 to 21:45":      total(june[:6], out)+total(june[22:], out) == 0 && amount(june[7], out) > 0 && amount(june[20], out) > 0,
		"the December sun is up from 08:35 to 17:50":  total(december[:8], out)+total(december[18:], out) == 0 && amount(december[13], out) > 0,
		"June yields more than December":              total(june, out) > total(december, out),
		"a plant imports only at night":               total(june[7:21], in) == 0 && total(june, in) > 0,
	} {
		if !holds {
			t.Errorf("it is not so that %s", claim)
		}
	}
}

func TestDataRepeatsForOneMeterAndDiffersBetweenMeters(t *testing.T) {
	read := func(link uint16, now time.Time) []metering.Interval {
		line := lineOf(sim.Options{Now: func() time.Time { return now }}, sim.NewMeter(link))
		return line.Intervals(link, 1, quarters, days("2026-06-01", 1, madrid))
	}
	if !slices.EqualFunc(read(1, today), read(1, today.AddDate(3, 0, 0)), metering.Interval.Equal) {
		t.Error("a day changed when read three years later")
	}
	if slices.EqualFunc(read(1, today), read(4, today), metering.Interval.Equal) {
		t.Error("two shops have the same curve")
	}
}

func TestMeterHoldsNothingFromTheFutureBeyondItsDepthOrInAHole(t *testing.T) {
	meter := sim.NewMeter(shop)
	meter.Depth, meter.Holes = 72*time.Hour, metering.Ranges{days("2026-12-19", 1, madrid)}
	month := days("2026-12-01", 31, madrid)
	missing := quarters.Period.Missing(month, lineOf(sim.Options{}, meter).Intervals(shop, 1, quarters, month))
	last := time.Date(2026, time.December, 21, 10, 15, 0, 0, madrid)
	want := metering.Ranges{{From: month.From, To: last.AddDate(0, 0, -3)}, meter.Holes[0], {From: last, To: month.To}}
	if !slices.Equal(missing, want) {
		t.Errorf("missing %v, want %v", missing, want)
	}
}

// accessPeriod is the peninsula's table for 3.0TD and 6.xTD, from Circular 3/2020.
func accessPeriod(start time.Time) int {
	holidays := []string{"01-01", "01-06", "05-01", "08-15", "10-12", "11-01", "12-06", "12-08", "12-25"}
	hour := start.Hour()
	if hour < 8 || start.Weekday() == time.Saturday || start.Weekday() == time.Sunday || slices.Contains(holidays, start.Format("01-02")) {
		return 6
	}
	peak := [...]int{1, 1, 2, 4, 4, 3, 1, 3, 3, 4, 2, 1}[start.Month()-1]
	if hour >= 9 && hour < 14 || hour >= 18 && hour < 22 {
		return peak
	}
	return peak + 1
}

func TestBillingAddsUpToTheCurveByTariffPeriod(t *testing.T) {
	line := lineOf(sim.Options{})
	closed := line.ClosedBilling(factory, 1, 1, days("2025-11-15", 500, madrid))
	if len(closed) != 13 {
		t.Fatalf("%d closures, want those of December 2025 to December 2026", len(closed))
	}
	for _, billing := range closed {
		var active, inductive, demand [7]int64
		for _, interval := range line.Intervals(factory, 1, quarters, metering.Range{From: billing.Start, To: billing.End}) {
			for _, p := range []int{0, accessPeriod(interval.End.Add(-15 * time.Minute))} {
				active[p] += amount(interval, metering.ActiveImport)
				inductive[p] += amount(interval, metering.ReactiveQ1)
				demand[p] = max(demand[p], 4*amount(interval, metering.ActiveImport))
			}
		}
		for p := range active {
			if got := billing.Periods[p]; got.Active.Increment.Round() != active[p] || got.Inductive.Increment.Round() != inductive[p] || got.MaxDemand.Value.Round() != demand[p] {
				t.Errorf("to %s, period %d: %+v; the curve has %d kWh, %d kvarh and %d kW", billing.End, p, got, active[p], inductive[p], demand[p])
			}
		}
	}
}

func TestBillingRegistersCarryOnFromOneReadToTheNext(t *testing.T) {
	line := lineOf(sim.Options{})
	for link, contract := range map[uint16]int{shop: 1, factory: 2, plant: 3} {
		channel := metering.ActiveImport
		if link == plant {
			channel = metering.ActiveExport
		}
		for _, from := range []string{"2003-02-20", "2025-09-20", "2025-11-20", "2026-02-20", "2026-09-20"} {
			first := line.ClosedBilling(link, 1, contract, days(from, 30, madrid))[0]
			next := line.ClosedBilling(link, 1, contract, metering.Range{From: first.End, To: first.End.AddDate(0, 1, 1)})[0]
			var sum int64
			for i, p := range next.Periods {
				if p.Active.Absolute.Round() != first.Periods[i].Active.Absolute.Round()+p.Active.Increment.Round() {
					t.Errorf("contract %d to %s: %+v does not follow %+v", contract, next.End, p.Active, first.Periods[i].Active)
				}
				sum += p.Active.Absolute.Round()
			}
			daily := line.Intervals(link, 1, metering.Curve{Period: metering.Daily, Kind: metering.Absolute}, metering.Range{From: next.End.Add(-time.Hour), To: next.End})
			if register := amount(daily[0], channel); next.Periods[0].Active.Absolute.Round() != register || sum != 2*register {
				t.Errorf("contract %d to %s: total %d, with its periods %d, and the register %d", contract, next.End, next.Periods[0].Active.Absolute, sum, register)
			}
		}
	}
}

func BenchmarkDayOfQuarterHours(b *testing.B) {
	line, day := lineOf(sim.Options{}), days("2026-06-01", 1, madrid)
	for b.Loop() {
		line.Intervals(factory, 1, quarters, day)
	}
}

func BenchmarkMonthOfBilling(b *testing.B) {
	line, month := lineOf(sim.Options{}), days("2026-11-15", 30, madrid)
	for b.Loop() {
		line.ClosedBilling(factory, 1, 1, month)
	}
}

func BenchmarkLineWithOneMeter(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		must(sim.NewLine(sim.Options{}, sim.NewMeter(1)))
	}
}
