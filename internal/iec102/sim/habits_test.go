package sim_test

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

// The type and record of a request for a curve's active import.
const (
	hourly         = "7b 01 06 0100 0b 01 01"
	quarterly      = "7b 01 06 0100 0c 01 01"
	daily          = "7b 01 06 0100 15 01 01"
	hourlyAbsolute = "7a 01 06 0100 0b 01 01"
)

func steadyMeter(quirks sim.Quirks) sim.Meter {
	meter := quirky(quirks)
	meter.Profile = sim.Steady
	return meter
}

func onTenthOfJune(hour, minute int) time.Time {
	return time.Date(2026, time.June, 10, hour, minute, 0, 0, madrid)
}

// tagOf gives the bytes for a time of 2026 such as "06-10 10:00", with an "s" after it for SU.
func tagOf(text string) string {
	wall, summer := strings.CutSuffix(text, "s")
	at := must(time.Parse("01-02 15:04", wall))
	tag := []byte{byte(at.Minute()), byte(at.Hour()), byte(at.Day()), byte(at.Month()), 26}
	if summer {
		tag[1] |= 0x80
	}
	return spaced(tag)
}

// records gives a curve's records as "10:00s=60", with "s" for SU and "!" for IV.
func (c *caller) records(request, from, to string) string {
	var records []string
	for _, answer := range c.ask(request + tagOf(from) + tagOf(to)) {
		if data := unhex(answer); data[2] == 5 {
			tag := data[12:]
			flags := strings.Repeat("s", int(tag[1]>>7)) + strings.Repeat("!", int(tag[0]>>7))
			records = append(records, fmt.Sprintf("%02d:%02d%s=%d", tag[1]&0x1f, tag[0]&0x3f, flags, binary.LittleEndian.Uint32(data[7:])))
		}
	}
	return strings.Join(records, " ")
}

func wantRecords(t *testing.T, meter sim.Meter, request, from, to, want string) {
	t.Helper()
	withCaller(t, lineOf(sim.Options{}, meter), func(c *caller) {
		c.login(1)
		if got := c.records(request, from, to); got != want {
			c.Errorf("%s from %s to %s gave\n%s, want\n%s", request, from, to, got, want)
		}
	})
}

func TestSteadyMeterImportsSixtyKilowattsOnDaysOfAnyLength(t *testing.T) {
	line := lineOf(sim.Options{}, steadyMeter(sim.Quirks{}))
	for date, count := range map[string]int{"2026-03-29": 92, "2026-06-10": 96, "2026-10-25": 100} {
		intervals := line.Intervals(1, 1, quarters, days(date, 1, madrid))
		if len(intervals) != count {
			t.Errorf("%s has %d quarter-hours", date, len(intervals))
		}
		for _, i := range intervals {
			if amount(i, metering.ActiveImport) != 15 || amount(i, metering.ReactiveQ1) != 3 || amount(i, metering.ActiveExport) != 0 {
				t.Fatalf("%+v is not 15 kWh and 3 kvarh", i)
			}
		}
	}
	if june := line.ClosedBilling(1, 1, 1, days("2026-06-30", 1, madrid))[0].Periods[0]; june.Active.Increment.Round() != 30*24*60 || june.MaxDemand.Value.Round() != 60 {
		t.Errorf("June's bill is %+v", june)
	}
}

func TestTimekeepingDecidesStampsAndHowARangeIsRead(t *testing.T) {
	never, always := sim.Quirks{Timekeeping: sim.NeverSummerBit}, sim.Quirks{Timekeeping: sim.AlwaysSummerBit}
	winter, summer := sim.Quirks{Timekeeping: sim.WinterAllYear}, sim.Quirks{Timekeeping: sim.SummerAllYear}
	trusting := sim.Quirks{Timekeeping: sim.WinterAllYear, SummerBit: sim.SummerBitTrusted}
	for _, test := range []struct {
		quirks                  sim.Quirks
		request, from, to, want string
	}{
		{never, hourly, "06-10 10:00s", "06-10 10:37s", "10:00=60 10:37=37"},
		{always, hourly, "06-10 10:00", "06-10 10:37", "10:00s=60 10:37s=37"},
		{always, hourly, "01-10 10:00", "01-10 10:00", "10:00s=60"},
		{never, hourly, "10-25 01:00s", "10-25 03:00", "01:00=60 02:00=60 02:00=60 03:00=60"},
		{always, hourly, "10-25 02:00", "10-25 02:00s", "02:00s=60 02:00s=60"},
		{never, hourly, "03-29 02:00", "03-29 04:00s", "03:00=60 04:00=60"},
		{never, daily, "10-25 00:00s", "10-26 00:00", "00:00=1440 00:00=1500"},
		{winter, hourly, "06-10 09:00s", "06-10 10:00s", "09:00=60 09:37=37 10:00=23"},
		{trusting, hourly, "06-10 10:00s", "06-10 11:00s", "09:00=60 09:37=37 10:00=23"},
		{winter, hourly, "03-29 01:00", "03-29 03:00s", "01:00=60 02:00=60 03:00=60"},
		{winter, daily, "10-25 00:00s", "10-26 00:00", "00:00=1440 00:00=1440"},
		{summer, hourly, "06-10 10:00", "06-10 10:37", "10:00s=60 10:37s=37"},
		{summer, hourly, "10-25 01:00s", "10-25 03:00", "01:00s=60 02:00s=60 03:00s=60"},
		{summer, daily, "03-29 00:00", "03-30 00:00s", "00:00s=1440 00:00s=1440"},
	} {
		meter := steadyMeter(test.quirks)
		// The extra record shows which instant a stamp stands for.
		meter.ExtraRecords = []time.Time{onTenthOfJune(10, 37)}
		wantRecords(t, meter, test.request, test.from, test.to, test.want)
	}
}

func TestTimekeepingReachesTheClockEventsBillingAndInstantValues(t *testing.T) {
	// The tags are of noon on 10 June, the start of 1 June, and 10:22 on 21 December.
	for keeping, want := range map[sim.Timekeeping]struct {
		event, closed, now string
		setTo              time.Duration
	}{
		sim.NeverSummerBit:  {"00 0c 6a 06 1a", "00 00 21 06 1a", "16 0a 35 0c 1a", 150 * time.Second},
		sim.AlwaysSummerBit: {"00 8c 6a 06 1a", "00 80 21 06 1a", "16 8a 35 0c 1a", 150 * time.Second},
		sim.WinterAllYear:   {"00 0b 6a 06 1a", "00 17 ff 05 1a", "16 0a 35 0c 1a", 150 * time.Second},
		sim.SummerAllYear:   {"00 8c 6a 06 1a", "00 80 21 06 1a", "16 8b 35 0c 1a", 150*time.Second - time.Hour},
	} {
		meter := steadyMeter(sim.Quirks{Timekeeping: keeping})
		meter.Events = []metering.Event{{Time: onTenthOfJune(12, 0), Record: 53}}
		line := lineOf(sim.Options{}, meter)
		withCaller(t, line, func(c *caller) {
			c.login(2)
			for request, tag := range map[string]string{
				readClock: want.now, "a2 01 05 0100 00 c0": want.now,
				"66 00 06 0100 35" + tagOf("06-10 11:00") + tagOf("06-10 12:00"): want.event,
				"86 01 06 0100 86" + tagOf("05-31 00:00") + tagOf("06-02 00:00"): want.closed,
			} {
				if answers := c.ask(request); !strings.HasSuffix(answers[len(answers)/2], tag) {
					c.Errorf("%s: %s gave %q, want the tag %s", keeping, request, answers, tag)
				}
			}
			c.answers(setClock, "b5 01 07")
		})
		if set, _ := line.Meter(1, 1); set.ClockOffset != want.setTo {
			t.Errorf("%s: the clock is %s ahead, want %s", keeping, set.ClockOffset, want.setTo)
		}
	}
}

func TestEachRecordHoldsTheEnergySinceTheOneBefore(t *testing.T) {
	extras := func(m *sim.Meter) { m.ExtraRecords = []time.Time{onTenthOfJune(11, 0), onTenthOfJune(10, 37).UTC()} }
	unstamped := func(m *sim.Meter) { extras(m); m.Quirks.UnstampedExtras = true }
	other := func(curve, period metering.Period, until time.Time) func(*sim.Meter) {
		return func(m *sim.Meter) {
			m.OtherPeriods = []sim.OtherPeriod{{Range: metering.Range{From: onTenthOfJune(10, 0), To: until}, Curve: curve, Period: period}}
		}
	}
	hole := func(m *sim.Meter) { m.Holes = metering.Ranges{{From: onTenthOfJune(10, 0), To: onTenthOfJune(12, 0)}} }
	lumped := func(m *sim.Meter) { hole(m); m.Quirks.LumpsHoles = true }
	for _, test := range []struct {
		habit                   func(*sim.Meter)
		request, from, to, want string
	}{
		{extras, hourly, "10:00", "12:00", "10:00s=60 10:37s=37 11:00s=23 12:00s=60"},
		{extras, hourly, "11:00", "11:00", "11:00s=23"},
		{extras, quarterly, "10:30", "11:00", "10:30s=15 10:37s=7 10:45s=8 11:00s=15"},
		{unstamped, hourly, "10:00", "11:00", "10:00s=60 10:37s!=37 11:00s=23"},
		{unstamped, daily, "00:00", "23:00", "00:00s=1440"},
		{other(15, 60, onTenthOfJune(12, 0)), quarterly, "10:00", "12:15", "10:00s=15 11:00s=60 12:00s=60 12:15s=15"},
		{other(15, 60, onTenthOfJune(11, 30)), quarterly, "11:40", "12:00", "11:45s=45 12:00s=15"},
		{other(60, 15, onTenthOfJune(10, 30)), hourly, "10:00", "11:00", "10:00s=60 10:15s=15 10:30s=15 11:00s=30"},
		{other(60, 15, onTenthOfJune(10, 30)), quarterly, "10:30", "11:00", "10:30s=15 10:45s=15 11:00s=15"},
		{hole, hourly, "10:00", "13:00", "10:00s=60 13:00s=60"},
		{lumped, hourly, "10:00", "14:00", "10:00s=60 13:00s=180 14:00s=60"},
		{lumped, quarterly, "12:15", "12:30", "12:15s=135 12:30s=15"},
	} {
		meter := steadyMeter(sim.Quirks{})
		test.habit(&meter)
		wantRecords(t, meter, test.request, "06-10 "+test.from, "06-10 "+test.to, test.want)
	}
}

func TestExtraRecordOfAnAbsoluteCurveIsTheRegisterAtThatMinute(t *testing.T) {
	meter := steadyMeter(sim.Quirks{})
	meter.ExtraRecords = []time.Time{onTenthOfJune(10, 37)}
	atTen := total(lineOf(sim.Options{}, meter).Intervals(1, 1, metering.Curve{Period: 60, Kind: metering.Absolute},
		metering.Range{From: onTenthOfJune(9, 0), To: onTenthOfJune(10, 0)}), metering.ActiveImport)
	wantRecords(t, meter, hourlyAbsolute, "06-10 10:01", "06-10 11:00", fmt.Sprintf("10:37s=%d 11:00s=%d", atTen+37, atTen+60))
}

func TestHabitsLeaveTheTruthAlone(t *testing.T) {
	sound := sim.NewMeter(1)
	sound.Holes = metering.Ranges{days("2026-06-05", 1, madrid)}
	odd := sound
	odd.Quirks = sim.Quirks{Timekeeping: sim.WinterAllYear, LumpsHoles: true, CutListsAfter: 1, EmptyTypes: []uint8{102, 123}}
	odd.ExtraRecords = []time.Time{onTenthOfJune(10, 37)}
	odd.OtherPeriods = []sim.OtherPeriod{{Range: days("2026-06-12", 1, madrid), Curve: 15, Period: 60}}
	want, got, june := lineOf(sim.Options{}, sound), lineOf(sim.Options{}, odd), days("2026-06-01", 30, madrid)
	for _, curve := range []metering.Curve{quarters, hours, {Period: metering.Daily, Kind: metering.Increment}} {
		if !reflect.DeepEqual(want.Intervals(1, 1, curve, june), got.Intervals(1, 1, curve, june)) {
			t.Errorf("%s differs", curve)
		}
	}
	if !reflect.DeepEqual(want.ClosedBilling(1, 1, 1, june), got.ClosedBilling(1, 1, 1, june)) || !reflect.DeepEqual(want.Events(1, 1, 52, june), got.Events(1, 1, 52, june)) {
		t.Error("billing or events differ")
	}
}

func TestQuirksEndAListOrEmptyIt(t *testing.T) {
	const blocks, closure = "be 01 06 0100 0b 0a 008021061a 008221061a", "86 01 06 0100 86 008021061a 008221061a"
	for _, test := range []struct {
		quirks        sim.Quirks
		request, want string
	}{
		{sim.Quirks{CutListsAfter: 3}, closure, "860107 88 88 88 86014d"},
		{sim.Quirks{CutListsAfter: 2, CutCause: 18, PlainRefusals: true}, readTwoHours, "7b0107 0b 0b 7b0112"},
		{sim.Quirks{CutListsAfter: 1, CutCause: 10, CutTypes: []uint8{123}}, readTwoHours, "7b0107 0b 7b010a"},
		{sim.Quirks{CutListsAfter: 1, CutTypes: []uint8{134}}, readTwoHours, "7b0107 0b 0b 0b 7b010a"},
		{sim.Quirks{CutListsAfter: 3}, readTwoHours, "7b0107 0b 0b 0b 7b014d"},
		{sim.Quirks{CutListsAfter: 4}, readTwoHours, "7b0107 0b 0b 0b 7b010a"},
		{sim.Quirks{EndListsWith: 18}, readTwoHours, "7b0107 0b 0b 0b 7b0152"},
		{sim.Quirks{EmptyTypes: []uint8{190}}, blocks, "be0152"},
		{sim.Quirks{EmptyTypes: []uint8{190}, EmptyCause: 13}, blocks, "be014d"},
		{sim.Quirks{EmptyTypes: []uint8{190}, EmptyCause: 10}, blocks, "be0107 be010a"},
		{sim.Quirks{EmptyTypes: []uint8{190}}, readTwoHours, "7b0107 0b 0b 0b 7b010a"},
	} {
		withCaller(t, lineOf(sim.Options{}, quirky(test.quirks)), func(c *caller) {
			c.login(1)
			c.answers(test.request, strings.Fields(test.want)...)
		})
	}
}

func TestStaleNoDataTakesThePlaceOfADataFrame(t *testing.T) {
	withCaller(t, lineOf(sim.Options{Faults: sim.Faults{StaleNoData: 2, StaleNoDataTimes: 2}}), func(c *caller) {
		c.login(1)
		// A list of one frame does not use the fault up.
		c.answers(hourly+tagOf("06-01 00:00")+tagOf("06-01 00:00"), "7b 01 07", "0b", "7b 01 0a")
		for _, repeats := range []bool{true, false} {
			c.answers(readTwoHours, "7b 01 07", "0b") // The poll after these got the first NACK.
			poll := c.next(0x0b, nil)
			c.expect(poll, noData)
			wantHour := byte(0x81)
			if !repeats {
				poll, wantHour = c.next(0x0b, nil), 0x82
			}
			if reply := c.send(poll); len(reply) < 21 || reply[20] != wantHour {
				c.Errorf("got % x, want the record of hour %x", reply, wantHour)
			}
		}
		c.answers(readTwoHours, "7b 01 07", "0b", "0b", "0b", "7b 01 0a")
	})
}

func TestBadHabitsAreRefusedByName(t *testing.T) {
	day := days("2026-06-10", 1, madrid)
	others := func(periods ...sim.OtherPeriod) func(*sim.Meter) {
		return func(m *sim.Meter) { m.OtherPeriods = periods }
	}
	for want, spoil := range map[string]func(*sim.Meter){
		"a whole minute":         func(m *sim.Meter) { m.ExtraRecords = []time.Time{today} },
		"no curve of 30":         others(sim.OtherPeriod{Range: day, Curve: 30, Period: 60}),
		"divides a day":          others(sim.OtherPeriod{Range: day, Curve: 15}),
		"end after it starts":    others(sim.OtherPeriod{Curve: 15, Period: 60}),
		"overlaps":               others(sim.OtherPeriod{Range: day, Curve: 15, Period: 60}, sim.OtherPeriod{Range: day, Curve: 15, Period: 5}),
		"after -1 frames":        func(m *sim.Meter) { m.Quirks.CutListsAfter = -1 },
		"cut list is 14":         func(m *sim.Meter) { m.Quirks.CutCause = 14 },
		"whole list is 7":        func(m *sim.Meter) { m.Quirks.EndListsWith = 7 },
		"103 does not ask for a": func(m *sim.Meter) { m.Quirks.EmptyTypes = []uint8{103} },
		"140 does not ask for a": func(m *sim.Meter) { m.Quirks.CutTypes = []uint8{140} },
	} {
		meter := sim.NewMeter(1)
		spoil(&meter)
		if _, err := sim.NewLine(sim.Options{}, meter); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
