package sim_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"headend/internal/iec102"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

// fullSession is everything that the master can do.
type fullSession interface {
	metering.Session
	metering.IdentityReader
	metering.ClockReader
	metering.ClockSetter
	metering.CurveReader
	metering.BillingReader
	metering.EventReader
	metering.InstantReader
	metering.ConfigurationReader
	metering.TariffReader
}

// open calls a meter with a TCP line's default settings.
func open(ctx context.Context, t *testing.T, line *sim.Line, meter sim.Meter, key metering.Key) (fullSession, error) {
	address := metering.LineAddress{Kind: metering.LineTCP}
	settings := metering.NewLine(address, metering.LineOptions{}).Settings
	wire := metering.Wire{
		Conn: dial(t, line), Address: address, Timeout: time.Duration(settings.Timeout), Retries: settings.Retries,
		Now: func() time.Time { return today },
	}
	session, err := iec102.Driver{}.Open(ctx, wire, metering.Target{Address: metering.Address{LinkAddress: meter.Link, PointAddress: meter.Point}, Keys: metering.Keys{Read: key}, Zone: meter.Zone}, nil)
	if err != nil {
		return nil, err
	}
	return session.(fullSession), nil
}

// visit is the master's open session with a simulated meter.
type visit struct {
	*testing.T
	fullSession
	line  *sim.Line
	meter sim.Meter
}

// withMaster runs a subtest on a fake clock, between opening a session and closing it.
func withMaster(t *testing.T, name string, options sim.Options, meter sim.Meter, test func(visit)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			v := visit{T: t, line: lineOf(options, meter), meter: meter}
			var err error
			v.fullSession, err = open(t.Context(), t, v.line, meter, meter.ReadKey)
			v.check(err)
			test(v)
			v.check(v.Close(t.Context()))
		})
	})
}

func (v visit) check(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

func (v visit) same(want, got any, options ...cmp.Option) {
	v.Helper()
	if diff := cmp.Diff(want, got, append(options, cmpopts.EquateEmpty())...); diff != "" {
		v.Errorf("-want +got\n%s", diff)
	}
}

// mismatch describes the first difference in the six measured channels, if there is one.
func mismatch(want, got []metering.Interval) string {
	for i, interval := range got {
		if i >= len(want) || !interval.End.Equal(want[i].End) {
			return fmt.Sprintf("interval %d of %d ends at %s, which is out of place", i, len(want), interval.End)
		}
		for channel, value := range want[i].Values() {
			if read, sent := interval.Get(channel); !sent || read != value {
				return fmt.Sprintf("%s at %s is %v, want %v", channel, interval.End, read, value)
			}
		}
	}
	if len(got) < len(want) {
		return fmt.Sprintf("%d intervals, want %d", len(got), len(want))
	}
	return ""
}

func (v visit) readsCurve(curve metering.Curve, r metering.Range) {
	v.Helper()
	data, err := v.ReadCurve(v.Context(), curve, r)
	v.check(err)
	if wrong := mismatch(v.line.Intervals(v.meter.Link, v.meter.Point, curve, r), data.Intervals); wrong != "" {
		v.Errorf("%s from %s to %s: %s", curve, r.From, r.To, wrong)
	}
}

func (v visit) readsBilling(contract int, r metering.Range) {
	v.Helper()
	got, err := v.ReadClosedBilling(v.Context(), contract, r)
	v.check(err)
	v.same(v.line.ClosedBilling(v.meter.Link, v.meter.Point, contract, r), got)
}

var withoutWords = cmpopts.IgnoreFields(metering.Event{}, "Name", "Description")

func (v visit) readsEvents(record int, r metering.Range) []metering.Event {
	v.Helper()
	got, err := v.ReadEvents(v.Context(), record, r)
	v.check(err)
	v.same(v.line.Events(v.meter.Link, v.meter.Point, record, r), got, withoutWords)
	return got
}

func TestMasterReadsEveryCurve(t *testing.T) {
	for _, periods := range [][3]metering.Period{{60, 15}, {15, 5}, {30, 60, 5}} {
		for _, name := range []string{"Europe/Madrid", "Atlantic/Canary"} {
			meter := sim.NewMeter(plant)
			meter.Zone, meter.Periods = zone(name), periods
			withMaster(t, fmt.Sprint(name, periods), sim.Options{}, meter, func(v visit) {
				for _, period := range slices.DeleteFunc(append(periods[:], metering.Daily), func(p metering.Period) bool { return p == 0 }) {
					for _, date := range []string{"2026-03-29", "2026-10-25", "2026-12-21", "2027-01-01"} {
						v.readsCurve(metering.Curve{Period: period, Kind: metering.Increment}, days(date, 1, meter.Zone))
						v.readsCurve(metering.Curve{Period: period, Kind: metering.Absolute}, days(date, 1, meter.Zone))
					}
				}
			})
		}
	}
}

func TestMasterReadsThroughEveryQuirk(t *testing.T) {
	for name, quirks := range map[string]sim.Quirks{
		"none": {}, "no blocks": {NoBlocks: true}, "only object 9": {OnlyObject9: true, PlainRefusals: true},
		"empty is 13": {EmptyCause: 13}, "empty is 18": {EmptyCause: 18, PlainRefusals: true}, "empty list": {EmptyCause: 10},
		"start left out": {ExcludeStart: true}, "end left out": {ExcludeEnd: true},
		"SU trusted": {SummerBit: sim.SummerBitTrusted}, "first pass": {SummerBit: sim.SummerBitFirst}, "second pass": {SummerBit: sim.SummerBitSecond},
		"zero weekdays": {ZeroWeekdays: true}, "filler bits": {FillerBits: true}, "MWh": {BillingInMWh: true},
	} {
		meter := quirky(quirks)
		meter.Holes = metering.Ranges{days("2026-06-02", 1, madrid)}
		meter.Marks = []sim.Mark{{Range: days("2026-06-03", 1, madrid), Quality: metering.QualityIncomplete}}
		withMaster(t, name, sim.Options{}, meter, func(v visit) {
			v.readsCurve(quarters, days("2026-06-02", 1, madrid))
			v.readsCurve(quarters, days("2026-06-01", 3, madrid))
			// Every range of half an hour and of two hours around both clock changes.
			for _, date := range []string{"2026-03-29", "2026-10-25"} {
				for from, n := days(date, 1, madrid).From, 0; n < 18; from, n = from.Add(15*time.Minute), n+1 {
					v.readsCurve(quarters, metering.Range{From: from, To: from.Add(30 * time.Minute)})
					v.readsCurve(hours, metering.Range{From: from, To: from.Add(2 * time.Hour)})
				}
			}
			v.readsBilling(1, days("2026-09-01", 61, madrid))
			v.readsBilling(1, days("2026-09-02", 5, madrid))
			v.readsEvents(52, days("2026-06-01", 100, madrid))
			v.readsEvents(52, days("2027-06-01", 1, madrid))
		})
	}
}

func TestMasterKeepsSpoiltStampsOutOfTheCurve(t *testing.T) {
	for name, quirks := range map[string]sim.Quirks{"invalid": {InvalidStampEvery: 4}, "zero": {ZeroStampEvery: 4}} {
		withMaster(t, name, sim.Options{}, quirky(quirks), func(v visit) {
			day := days("2026-06-01", 1, madrid)
			data, err := v.ReadCurve(v.Context(), quarters, day)
			v.check(err)
			want := slices.DeleteFunc(v.line.Intervals(1, 1, quarters, day), func(i metering.Interval) bool { return i.End.Minute() == 0 })
			if wrong := mismatch(want, data.Intervals); wrong != "" || len(data.Unplaced) < 24 {
				v.Errorf("%d unplaced; %s", len(data.Unplaced), wrong)
			}
		})
	}
}

func TestMasterReadsBillingEventsAndInstantValues(t *testing.T) {
	withMaster(t, "pv", sim.Options{}, sim.NewMeter(plant), func(v visit) {
		for contract := 1; contract <= 3; contract++ {
			v.readsBilling(contract, days("2026-01-20", 400, madrid))
		}
		for _, record := range []int{52, 53, 54, 55, 128, 129, 130, 131, 132, 133} {
			if len(v.readsEvents(record, days("2025-12-21", 366, madrid))) == 0 {
				v.Errorf("record %d has no event in a year", record)
			}
		}
		month := days("2026-12-01", 31, madrid)
		fives := v.line.Intervals(plant, 1, metering.Curve{Period: 5, Kind: metering.Increment}, month)
		running, err := v.ReadRunningBilling(v.Context(), 3)
		v.check(err)
		v.same([]any{1, false, month.From, total(fives, metering.ActiveExport)},
			[]any{len(running), running[0].Closed, running[0].Start, running[0].Periods[0].Active.Increment.Round()})

		instant, err := v.ReadInstant(v.Context())
		v.check(err)
		v.same(running[0].Periods[0].Active.Absolute, instant.Energy.ActiveExport.Value)
		lately := 12 * amount(fives[len(fives)-1], metering.ActiveExport)
		if p := instant.Power.Total; !p.ActiveExported || p.ActiveKW.Round() < lately*2/3 || p.ActiveKW.Round() > lately*3/2 || p.PowerFactor < 0.99 {
			v.Errorf("%+v, after five minutes at %d kW", p, lately)
		}
		// 110 V between phases is 63.5 V to neutral.
		if phase := instant.VoltageCurrent.Phases[1]; phase.Volts < 62 || phase.Volts > 65 || phase.Amperes <= 0 || phase.Amperes > 5 {
			v.Errorf("%+v", phase)
		}
	})
}

func TestMasterReadsConfigurationAndTariff(t *testing.T) {
	programmed := metering.Tariff{
		Contract: 2, InUse: true, ClosingDay: "last", CurrentPeriod: 4,
		Seasons: &metering.Seasons{
			Direction: "export", Mode: "yearly", DayTypes: []metering.DayType{{1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 4, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6}},
			Seasons: []metering.Season{{Month: 1, Day: 1, WorkingDayType: 1, HolidayDayType: 1}, {Month: 6, Day: 16, WorkingDayType: 1, HolidayDayType: 1}},
		},
		Holidays: []metering.DatePattern{{Month: 1, Day: 6}, {Year: 2027, Month: 3, Day: 26}, {Month: 8, Weekday: 5}},
		Powers:   &metering.ContractedPowers{Periods: []metering.ContractedPower{{TariffPeriod: 1, Raw: 50}, {TariffPeriod: 9, Raw: 70000}}, Time: today.Truncate(time.Hour)},
	}
	programmed.SpecialDays = &metering.SpecialDays{DayTypes: programmed.Seasons.DayTypes, Days: []metering.SpecialDay{{Date: metering.DatePattern{Year: 2027, Month: 2}, DayType: 1}}}
	latent := programmed
	latent.Latent, latent.CurrentPeriod, latent.Activation = true, 0, days("2027-01-01", 1, madrid).From
	meter := sim.NewMeter(7000)
	meter.Point, meter.Tariffs, meter.Quirks.RefuseObjects = 3, []metering.Tariff{programmed, latent}, []uint8{200}
	withMaster(t, "shop", sim.Options{}, meter, func(v visit) {
		for _, want := range []metering.Tariff{programmed, latent, {Contract: 1}} {
			got, err := v.ReadTariff(v.Context(), want.Contract, want.Latent)
			v.check(err)
			v.same(want, got)
		}
		c, err := v.ReadConfiguration(v.Context())
		v.check(err)
		v.same(metering.Identity{Serial: "10007000", Manufacturer: 'S', Edition: "2002-04"}, c.Device.Identity)
		v.same([3]string{"inactive", "active", "inactive"}, c.Device.Contracts)
		v.same(&metering.Addresses{LinkAddress: 7000, PointAddress: 3}, c.Addresses)
		v.same(&metering.Ratios{PrimaryVolts: 400, SecondaryVolts: 400, PrimaryAmperes: 300, SecondaryAmperes: 5}, c.Recorder.Ratios)
		v.same(metering.Output{Pin: 4, Function: metering.OutputTariffPeriod, Contract: 1, TariffPeriod: 6}, c.Outputs[3])
		v.same(&metering.ClockChanges{ToSummer: time.Date(2026, 3, 29, 1, 0, 0, 0, time.UTC), ToWinter: time.Date(2026, 10, 25, 1, 0, 0, 0, time.UTC)}, c.ClockChanges)
		v.same([]any{metering.MaskedKey, 1, true}, []any{c.Point.Key, len(c.Refused), c.Recorder.ProgramLabel == nil})
	})
}

func TestMasterSetsTheClockOnlyWithTheWriteKey(t *testing.T) {
	meter := quirky(sim.Quirks{BareClockEcho: true})
	meter.ClockOffset = -90 * time.Second
	withMaster(t, "bare echo", sim.Options{}, meter, func(v visit) {
		drift := func() float64 {
			clock, err := v.ReadClock(v.Context())
			v.check(err)
			return *clock.DriftSeconds
		}
		v.same(metering.CodeRefused, metering.CodeOf(v.SetClock(v.Context())))
		v.same(-90.0, drift())
		_, err := open(v.Context(), v.T, v.line, meter, 3)
		v.same(metering.CodeWrongKey, metering.CodeOf(err))
		writer, err := open(v.Context(), v.T, v.line, meter, meter.WriteKey)
		v.check(err)
		v.check(writer.SetClock(v.Context()))
		v.same(0.0, drift())
	})
}

func TestMasterReopensASessionThatTimedOut(t *testing.T) {
	withMaster(t, "a minute", sim.Options{Now: time.Now}, quirky(sim.Quirks{SessionTimeout: time.Minute}), func(v visit) {
		time.Sleep(72 * time.Hour)
		v.readsCurve(quarters, days("2000-01-02", 1, madrid))
		v.same([]int{2, 0}, []int{v.line.Stats().Requests[183], v.line.Stats().Requests[123]})
	})
}

func TestDayOfQuarterHoursFitsTheBudget(t *testing.T) {
	const baud, latency = 9600, 300 * time.Millisecond
	for _, excludeStart := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			meter, start := quirky(sim.Quirks{ExcludeStart: excludeStart}), time.Now()
			v := visit{T: t, line: lineOf(sim.Options{Baud: baud, Latency: latency}, meter), meter: meter}
			var err error
			v.fullSession, err = open(t.Context(), t, v.line, meter, meter.ReadKey)
			v.check(err)
			_, err = v.ReadIdentity(t.Context())
			v.check(err)
			v.readsCurve(quarters, days("2026-06-01", 1, madrid))
			v.check(v.Close(t.Context()))

			s := v.line.Stats()
			bytes := s.BytesIn + s.BytesOut
			onWire := time.Duration(bytes)*11*time.Second/baud + time.Duration(s.Exchanges)*latency
			ratio := float64(time.Since(start)) / float64(onWire)
			t.Logf("start left out %t: %d exchanges, %d bytes, %.3f times the wire's %s", excludeStart, s.Exchanges, bytes, ratio, onWire)
			if s.Exchanges > 28 || bytes > 4150 || ratio > 1.05 {
				t.Error("the budget is 28 exchanges, 4,150 bytes and 1.05 times the wire's time")
			}
		})
	}
}
