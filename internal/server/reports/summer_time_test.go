package reports_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const december = "2026-12-10T10:01:00+01:00"

// factoryFleet has one meter whose hours all differ, so that one that is misplaced shows.
func factoryFleet(t *testing.T, database string, habit sim.Timekeeping) fleet {
	t.Helper()
	return steadyFleet(t, database, func(m *sim.Meter) { m.Profile, m.Quirks.Timekeeping = sim.Factory, habit })
}

func (f fleet) meter() metering.Meter { return servertest.Get[metering.Meter](f.Client, "/meters/m1") }

// wantTrueDay checks that a whole day is stored as the meter measured it, and is firm.
func (f fleet) wantTrueDay(period metering.Period, day string) {
	f.tb.Helper()
	date, _ := metering.ParseDate(day)
	whole := date.Range(madrid)
	same(f.tb, day, f.stored(period, whole), f.truth(1, period, whole))
	same(f.tb, "the market file of "+day, f.market(period, day), marks(period.Count(whole), 0, ""))
}

func (f fleet) readDay(period metering.Period, day string) {
	f.tb.Helper()
	date, _ := metering.ParseDate(day)
	f.read("m1", int(period), day, date.AddDays(1).String())
}

func TestClockTellsTheHabitOfAMeterWhoseStampsContradictTheirDates(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		habit sim.Timekeeping
		now   string
		seen  metering.SummerTime
	}{
		{sim.NeverSummerBit, "2026-06-10T10:01:00+02:00", metering.OfficialTime},
		{sim.WinterAllYear, "2026-06-10T10:01:00+02:00", metering.AsStamped},
		{sim.AlwaysSummerBit, december, metering.OfficialTime},
		{sim.SummerAllYear, december, metering.AsStamped},
	} {
		t.Run(string(test.habit), func(t *testing.T) {
			t.Parallel()
			f := factoryFleet(t, "", test.habit)
			f.jump(test.now)
			yesterday := metering.DateOf(servertest.Time(test.now)).AddDays(-1).String()
			for _, day := range []string{yesterday, "2026-03-29", "2025-10-26", "2026-01-15", "2025-07-15"} {
				for _, period := range []metering.Period{60, 15} {
					f.readDay(period, day)
					f.wantTrueDay(period, day)
				}
			}
			same(t, "the habit seen", f.meter().SummerTimeSeen, test.seen)
			same(t, "findings", f.openRules(), nil)

			set := servertest.Result[command.ClockChange](f.Client, "m1", `{"type": "set_clock"}`)
			if held, _ := f.gateway.Meter(1, 1); held.ClockOffset.Abs() > time.Minute || *set.Before.DriftSeconds > 60 {
				t.Errorf("the clock had drifted %v s, and setting it left it %s out", *set.Before.DriftSeconds, held.ClockOffset)
			}
		})
	}
}

func TestSummerDayIsNotFirmUntilAnOperatorSaysTheHabit(t *testing.T) {
	for habit, set := range map[sim.Timekeeping]metering.SummerTime{sim.NeverSummerBit: metering.OfficialTime, sim.WinterAllYear: metering.WinterAllYear} {
		t.Run(string(habit), func(t *testing.T) {
			storetest.OnBoth(t, func(t *testing.T, database string) {
				f := factoryFleet(t, database, habit)
				f.jump(december)
				f.readDay(60, "2026-06-10")
				f.readDay(60, "2026-12-09")
				f.Must(200, fmt.Sprintf("POST /findings/%d/accept", f.findings("rule=summer_time")[0].ID), `{"comment": "it looks fine"}`)
				same(t, "the market file", f.market(60, "2026-06-10"), strings.Repeat("0", 24))
				same(t, "the habit seen", f.meter().SummerTimeSeen, metering.HabitUnknown)
				f.wantTrueDay(60, "2026-12-09")

				f.wantRefusal(400, "summer_time", "PUT /meters/m1", `{"summer_time": "unknown"}`)
				f.change("m1", fmt.Sprintf(`"summer_time": %q`, set))
				f.awaitIdle()
				f.wantTrueDay(60, "2026-06-10")
				f.wantTrueDay(60, "2026-12-09")
				same(t, "findings", f.openRules(), nil)
			})
		})
	}
}

func TestNextSummerCorrectsWhatWasReadInWinterAndDoublesNoRecord(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := factoryFleet(t, database, sim.NeverSummerBit)
		f.jump(december)
		const summer = `"from": "2026-05-15", "to": "2026-07-15"`
		f.readDay(60, "2026-06-10")
		f.run("m1", "read_billing", `"contract": 1, "only": "closed", `+summer)
		f.run("m1", "read_events", `"record": 52, `+summer)
		closures := func() []metering.StoredBilling {
			return servertest.All[metering.StoredBilling](f.Client, "/meters/m1/billing?contract=1&from=2026-05-15&to=2026-07-15")
		}
		same(t, "a closure's time is flagged", closures()[0].TimeInvalid, true)

		f.jump("2027-04-10T10:01:00+02:00")
		f.run("m1", "read_clock", "")
		f.awaitIdle()
		f.wantTrueDay(60, "2026-06-10")
		var ends []string
		for _, closure := range closures() {
			ends = append(ends, fmt.Sprint(closure.End.Format(time.RFC3339), " ", closure.TimeInvalid))
		}
		same(t, "closures", ends, []string{"2026-06-01T00:00:00+02:00 false", "2026-07-01T00:00:00+02:00 false"})
		var got, want []time.Time
		for _, event := range servertest.All[metering.StoredEvent](f.Client, "/meters/m1/events?record=52&from=2026-05-15&to=2026-07-15") {
			got = append(got, event.Time)
		}
		for _, event := range f.gateway.Events(1, 1, 52, metering.Range{From: servertest.Time("2026-05-15T00:00:00+02:00"), To: servertest.Time("2026-07-15T00:00:00+02:00")}) {
			want = append(want, event.Time)
		}
		same(t, "events", got, want)
		same(t, "the revision", servertest.All[metering.Revision](f.Client, "/meters/m1/revisions?")[0].Reason, "time_corrected")
	})
}

func TestWrongHabitThatIsPutRightHasItsDaysReadAgain(t *testing.T) {
	t.Parallel()
	f := factoryFleet(t, "", sim.WinterAllYear)
	f.change("m1", `"summer_time": "official"`)
	f.run("m1", "collect", "")
	same(t, "findings", f.findings("rule=clock_drift")[0].Status, metering.FindingOpen)
	same(t, "the market file", f.market(60, "2026-06-09"), strings.Repeat("0", 24))
	f.change("m1", `"summer_time": "winter"`)
	f.awaitIdle()
	f.wantTrueDay(60, "2026-06-09")
}

func TestMeterThatChangesItsHabitIsNotGuessedAt(t *testing.T) {
	t.Parallel()
	f := factoryFleet(t, "", sim.WinterAllYear)
	f.readDay(60, "2026-06-08")
	f.AwaitFreeLines()
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.Timekeeping = sim.NeverSummerBit })
	f.readDay(60, "2026-06-09")
	f.wantTrueDay(60, "2026-06-08")
	same(t, "the market file", f.market(60, "2026-06-09"), strings.Repeat("0", 24))
	same(t, "setting the clock", f.Run("m1", `{"type": "set_clock"}`).Error.Code, metering.CodeRefused)
}

func TestWhatAWrongClockMayHaveRecordedIsNotFirmUntilAccepted(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := steadyFleet(t, database, func(m *sim.Meter) { m.ClockOffset = 4 * time.Minute })
		f.run("m1", "collect", "")
		f.jump("2026-06-11T06:01:00+02:00")
		f.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset = -20 * time.Minute })
		f.readDay(60, "2026-06-10")
		f.run("m1", "set_clock", "")
		f.jump("2026-06-12T01:00:00+02:00")
		f.readDay(60, "2026-06-11")
		same(t, "the day before", f.market(60, "2026-06-09"), marks(24, 0, ""))
		same(t, "since the clock was last seen right", f.market(60, "2026-06-10"), marks(24, 10, strings.Repeat("0", 14)))
		same(t, "until it was set", f.market(60, "2026-06-11"), marks(24, 0, "0000000"))
		for _, finding := range f.findings("rule=clock_drift&status=open") {
			f.Must(200, fmt.Sprintf("POST /findings/%d/accept", finding.ID), `{"comment": "the load is steady"}`)
		}
		same(t, "once accepted", f.market(60, "2026-06-10"), marks(24, 0, ""))
	})
}
