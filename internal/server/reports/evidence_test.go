package reports_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// The ASDU types that these tests look out for.
const (
	readClosedBilling = 134
	readBlocks        = 190
)

// steadyFleet has one meter that draws 60 kW, with a CUPS.
func steadyFleet(t *testing.T, database string, habits func(*sim.Meter)) fleet {
	t.Helper()
	meter := sim.NewMeter(1)
	meter.Profile = sim.Steady
	habits(&meter)
	f := newFleet(t, server.Config{Database: database}, meter)
	f.change("m1", `"cups": "`+cups+`"`)
	return f
}

func (f fleet) stored(period metering.Period, r metering.Range) []metering.Interval {
	f.tb.Helper()
	return servertest.All[metering.Interval](f.Client, fmt.Sprintf("/meters/m1/intervals?period=%d&from=%s&to=%s",
		period, r.From.UTC().Format(time.RFC3339), r.To.UTC().Format(time.RFC3339)))
}

// market gives a mark for each interval of a day in F1 or F1QH: 1 if it is firm, 0 if not, and - if it is left out.
func (f fleet) market(period metering.Period, day string) string {
	f.tb.Helper()
	date, _ := metering.ParseDate(day)
	format := map[metering.Period]string{60: "f1", 15: "f1qh"}[period]
	rows := lines(f.Must(200, fmt.Sprintf("GET /exports/%s?meter=m1&sender=0031&from=%s&to=%s", format, date, date+1), "").Body)
	marks := []byte(strings.Repeat("-", period.Count(date.Range(madrid))))
	for i, interval := range f.stored(period, date.Range(madrid)) {
		marks[period.Count(metering.Range{From: date.Start(madrid), To: interval.End})-1] = strings.Split(rows[i], ";")[13][0]
	}
	return string(marks)
}

// marks is a firm day of count intervals, but for some marks from an index on.
func marks(count, from int, others string) string {
	return strings.Repeat("1", from) + others + strings.Repeat("1", count-from-len(others))
}

func (f fleet) openRules() (rules []string) {
	f.tb.Helper()
	for _, finding := range f.findings("status=open") {
		rules = append(rules, string(finding.Rule))
	}
	slices.Sort(rules)
	return slices.Compact(rules)
}

func (f fleet) awaitIdle() {
	f.tb.Helper()
	servertest.Eventually(f.tb, "every command has ended", func() bool {
		return !slices.ContainsFunc(servertest.All[metering.Command](f.Client, "/commands?"), func(c metering.Command) bool { return !c.Status.Ended() })
	})
	f.AwaitFreeLines()
}

func (f fleet) jump(to string) {
	f.tb.Helper()
	f.awaitIdle()
	f.clock.Set(servertest.Time(to))
}

func TestRecordThatIsNotOnePeriodIsAGap(t *testing.T) {
	t.Parallel()
	at := func(times ...string) (instants []time.Time) {
		for _, text := range times {
			instants = append(instants, june("08 "+text, "08 "+text).To)
		}
		return instants
	}
	other := func(curve, period metering.Period, from, to string) func(*sim.Meter) {
		return func(m *sim.Meter) {
			m.OtherPeriods = []sim.OtherPeriod{{Range: june("08 "+from, "08 "+to), Curve: curve, Period: period}}
		}
	}
	for name, test := range map[string]struct {
		habits func(*sim.Meter)
		period metering.Period
		want   string
	}{
		"an extra record":            {func(m *sim.Meter) { m.ExtraRecords = at("10:37") }, 60, marks(24, 10, "-")},
		"an extra one in a quarter":  {func(m *sim.Meter) { m.ExtraRecords = at("10:37") }, 15, marks(96, 42, "-")},
		"an extra one at half past":  {func(m *sim.Meter) { m.ExtraRecords = at("10:30", "12:15", "12:45") }, 60, marks(24, 10, "-1-")},
		"extra ones at the two ends": {func(m *sim.Meter) { m.ExtraRecords = at("00:01", "23:59") }, 60, "-" + marks(23, 22, "-")},
		"an extra one with no stamp": {func(m *sim.Meter) { m.ExtraRecords, m.Quirks.UnstampedExtras = at("10:37"), true }, 60, marks(24, 10, "-")},
		"an extra one, periods untold": {func(m *sim.Meter) {
			m.ExtraRecords, m.Quirks.RefuseTypes = at("10:37"), []uint8{141, 156}
		}, 60, marks(24, 10, "-")},
		"hourly for two hours":   {other(15, 60, "10:00", "12:00"), 15, marks(96, 40, "--------")},
		"hourly for one hour":    {other(15, 60, "10:00", "11:00"), 15, marks(96, 40, "----")},
		"hourly for a first one": {other(15, 60, "00:00", "01:00"), 15, marks(96, 0, "----")},
		"hourly for a last one":  {other(15, 60, "23:00", "23:59"), 15, marks(96, 92, "----")},
		"one half-hour":          {other(15, 30, "10:00", "10:30"), 15, marks(96, 40, "--")},
		"hourly, with no other curve": {func(m *sim.Meter) {
			other(15, 60, "10:00", "12:00")(m)
			m.Periods = [3]metering.Period{15}
		}, 15, marks(96, 40, "--------")},
		"quarters in the hourly curve": {other(60, 15, "10:00", "12:00"), 60, marks(24, 10, "--")},
		"a plain hole":                 {func(m *sim.Meter) { m.Holes = metering.Ranges{june("08 10:00", "08 10:45")} }, 15, marks(96, 40, "---")},
		"a hole's energy in the next": {func(m *sim.Meter) {
			m.Holes, m.Quirks.LumpsHoles = metering.Ranges{june("08 10:00", "08 12:00")}, true
		}, 60, marks(24, 10, "--0")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := steadyFleet(t, "", test.habits)
			f.read("m1", int(test.period), "2026-06-08", "2026-06-09")
			got := f.market(test.period, "2026-06-08")
			same(t, "the market file", got, test.want)
			day := servertest.Get[report.Energy](f.Client, fmt.Sprintf("/reports/energy?meter=m1&period=%d&%s", test.period, june8)).Items[0]
			same(t, "maximum demand, and intervals in doubt", []int{int(day.MaxDemand.KW.Round()), day.Doubted}, []int{60, strings.Count(got, "0")})
			if day.Doubted == 0 {
				same(t, "energy", *day.ActiveImport, int64(strings.Count(got, "1"))*int64(test.period))
			}
		})
	}
}

func TestReadOfOneIntervalDoesNotTakeAPartOrALump(t *testing.T) {
	t.Parallel()
	f := steadyFleet(t, "", func(m *sim.Meter) {
		m.ExtraRecords = []time.Time{june("08 08:37", "08 08:37").To}
		m.OtherPeriods = []sim.OtherPeriod{{Range: june("08 10:00", "08 11:00"), Curve: 15, Period: 60}}
		m.Quirks.ExcludeStart = true
	})
	f.read("m1", 60, "2026-06-08T08:00:00+02:00", "2026-06-08T09:00:00+02:00")
	f.read("m1", 15, "2026-06-08T10:45:00+02:00", "2026-06-08T11:00:00+02:00")
	f.read("m1", 15, "2026-06-08T10:45:00+02:00", "2026-06-08T11:15:00+02:00")
	same(t, "hours and quarters stored", []int{len(f.stored(60, june("08 00:00", "09 00:00"))), len(f.stored(15, june("08 00:00", "09 00:00")))}, []int{0, 1})
}

func TestWhereTwoCurvesDisagreeNeitherIsFirm(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := steadyFleet(t, database, func(*sim.Meter) {})
		f.read("m1", 15, "2026-06-08", "2026-06-09")
		f.gateway.Change(t, 1, func(m *sim.Meter) { m.Profile = sim.Factory })
		f.read("m1", 60, "2026-06-08T10:00:00+02:00", "2026-06-08T11:00:00+02:00")
		for _, finding := range f.findings("") {
			f.Must(200, fmt.Sprintf("POST /findings/%d/accept", finding.ID), `{"comment": "a word does not say which is right"}`)
		}
		same(t, "quarters", f.market(15, "2026-06-08"), marks(96, 40, "0000"))
		same(t, "the hour", f.market(60, "2026-06-08")[10:11], "0")

		f.gateway.Change(t, 1, func(m *sim.Meter) { m.Profile = sim.Steady })
		f.read("m1", 60, "2026-06-08", "2026-06-09")
		same(t, "both, once they agree", f.market(15, "2026-06-08")+f.market(60, "2026-06-08"), marks(120, 0, ""))
	})
}

func TestPartOfAnIntervalReplacesNoWholeOne(t *testing.T) {
	t.Parallel()
	f := steadyFleet(t, "", func(*sim.Meter) {})
	f.read("m1", 60, "2026-06-08", "2026-06-09")
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.ExtraRecords = []time.Time{june("08 10:37", "08 10:37").To} })
	f.read("m1", 60, "2026-06-08", "2026-06-09")
	f.wantTrueDay(60, "2026-06-08")
}

func TestValueThatWasSetAsideIsNotFirmWhenItComesWithoutItsEvidence(t *testing.T) {
	t.Parallel()
	f := steadyFleet(t, "", func(m *sim.Meter) { m.ExtraRecords = []time.Time{june("08 10:30", "08 10:30").To} })
	f.read("m1", 60, "2026-06-08", "2026-06-09")
	// The simulator cannot leave out an extra record alone, so the memory of the rest is made to match the whole.
	f.alter(`UPDATE curve_days SET doubts = replace(doubts, '"energy":30', '"energy":60')`)
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.ExtraRecords = nil })
	f.read("m1", 60, "2026-06-08", "2026-06-09")
	same(t, "the market file", f.market(60, "2026-06-08"), marks(24, 10, "0"))
	f.Must(200, fmt.Sprintf("POST /findings/%d/accept", f.findings("rule=irregular_period")[0].ID), `{"comment": "the site's own log agrees"}`)
	same(t, "the market file, once accepted", f.market(60, "2026-06-08"), marks(24, 0, ""))
}

func TestClosureThatIsCutShortIsRefusedAndReplacesNothing(t *testing.T) {
	t.Parallel()
	const readMay = `{"type": "read_billing", "params": {"contract": 1, "from": "2026-05-31", "to": "2026-06-02"}}`
	for _, cause := range []uint8{13, 18, 10} {
		t.Run(fmt.Sprint(cause), func(t *testing.T) {
			t.Parallel()
			f := steadyFleet(t, "", func(*sim.Meter) {})
			periods := func() (counts []int) {
				for _, billing := range servertest.All[metering.StoredBilling](f.Client, "/meters/m1/billing?") {
					counts = append(counts, len(billing.Periods))
				}
				return counts
			}
			f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.CutListsAfter, m.Quirks.CutCause = 3, cause })
			// The list then starts with the closure that is asked for.
			f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.CutTypes = []uint8{133, readClosedBilling} })
			done := f.Run("m1", readMay)
			if done.Status != metering.Failed || done.Error.Code != metering.CodeBadData || len(periods()) > 0 {
				t.Fatalf("%s with %+v, and %v stored", done.Status, done.Error, periods())
			}

			f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.CutListsAfter = 0 })
			servertest.Result[command.BillingResult](f.Client, "m1", readMay)
			f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.CutListsAfter = 1 })
			f.Run("m1", readMay)
			same(t, "records of the closure and of the running period", periods(), []int{7, 7})
		})
	}
}

func TestCollectReadsAMeterThatSaysNothingThereToBlocks(t *testing.T) {
	t.Parallel()
	for _, cause := range []uint8{13, 18, 10} {
		f := steadyFleet(t, "", func(m *sim.Meter) { m.Quirks.EmptyTypes, m.Quirks.EmptyCause = []uint8{189, readBlocks}, cause })
		f.run("m1", "collect", "")
		same(t, "the market file", f.market(15, "2026-06-08"), marks(96, 0, ""))
	}
}

func TestGapIsAskedForAgainWithGrowingPausesAndThenLeft(t *testing.T) {
	t.Parallel()
	hole := june("08 10:00", "08 12:00")
	f := steadyFleet(t, "", func(m *sim.Meter) { m.Holes, m.Periods = metering.Ranges{hole}, [3]metering.Period{60} })
	var nights []int
	for night := range 30 {
		f.jump(june("11 01:00", "11 01:00").To.AddDate(0, 0, night).Format(time.RFC3339))
		result := servertest.Result[command.CollectResult](f.Client, "m1", `{"type": "collect"}`)
		if slices.ContainsFunc(result.Curves, func(c command.CollectedCurve) bool { return c.Period == 60 && !c.ReadBackTo.After(hole.From) }) {
			nights = append(nights, night)
		}
	}
	same(t, "nights on which the gap was asked for", nights, []int{0, 1, 3, 8, 22})
}

func TestWhatWasWronglyCalledEmptyIsCollectedLater(t *testing.T) {
	t.Parallel()
	opened := metering.Event{Record: 128, SPA: 18, SPQ: 1, SPI: 1, Time: june("08 09:30", "08 09:30").To}
	f := steadyFleet(t, "", func(m *sim.Meter) {
		m.Events, m.Quirks.EmptyTypes = []metering.Event{opened}, []uint8{102, 123, readBlocks}
	})
	f.jump("2026-06-12T01:00:00+02:00")
	f.run("m1", "collect", "")
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.EmptyTypes = nil })
	f.jump("2026-06-14T01:00:00+02:00")
	f.run("m1", "collect", "")
	same(t, "the market file", f.market(15, "2026-06-08"), marks(96, 0, ""))
	same(t, "events", len(servertest.All[metering.StoredEvent](f.Client, "/meters/m1/events?record=128&"+june8)), 1)
}

func TestCurveFromEquipmentThatHidesItsSerialIsNotFirm(t *testing.T) {
	t.Parallel()
	f := steadyFleet(t, "", func(*sim.Meter) {})
	f.run("m1", "read_identity", "")
	f.AwaitFreeLines()
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.Serial, m.Quirks.RefuseTypes = 777, []uint8{100} })
	f.read("m1", 60, "2026-06-08", "2026-06-09")
	same(t, "findings", f.openRules(), []string{"other_equipment"})
	same(t, "the market file", f.market(60, "2026-06-08"), strings.Repeat("0", 24))
}
