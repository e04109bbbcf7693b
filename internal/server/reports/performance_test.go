package reports_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func (f fleet) performance(query string) metering.Performance {
	f.tb.Helper()
	return servertest.Get[metering.Performance](f.Client, "/reports/performance?"+query)
}

func terms(d metering.DeliveryRate) string {
	percent := "absent"
	if d.Percent != nil {
		percent = fmt.Sprintf("%.1f", *d.Percent)
	}
	return fmt.Sprintf("%d/(%d-%d+%d) %s", d.N, d.Ni, d.Npf, d.Np, percent)
}

func (f fleet) wantTerms(query string, want ...string) {
	f.tb.Helper()
	p := f.performance(query)
	same(f.tb, "P24, P96 and P30 for "+query, []string{terms(p.P24), terms(p.P96), terms(p.P30)}, want)
}

func (f fleet) post(fields string) metering.Unavailability {
	f.tb.Helper()
	return servertest.Decode[metering.Unavailability](f.Must(201, "POST /unavailabilities", "{"+fields+"}"))
}

func TestIndicatorsCountCompleteDaysAndExcuseTheUnavailable(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters := servertest.Meters(7)
		meters[1].Marks = []sim.Mark{{Range: june("09 00:00", "10 00:00"), Quality: metering.QualityInvalid}}
		meters[4].Holes = metering.Ranges{june("09 12:00", "09 12:15")}
		f := newFleet(t, server.Config{Database: database}, meters...)
		f.read("m1", 15, "2026-06-09", "2026-06-10")
		f.read("m2", 60, "2026-06-09", "2026-06-10")
		f.read("m3", 60, "2026-06-06", "2026-06-07")
		f.read("m4", 60, "2026-06-05", "2026-06-06")
		f.read("m5", 15, "2026-06-09", "2026-06-10")
		f.run("m5", "read_daily", "")
		f.run("m4", "read_curve", `"kind": "absolute"`)
		same(t, "last complete day", servertest.Get[metering.Meter](f.Client, "/meters/m4").LastCompleteDay.String(), "2026-06-05")
		f.read("m6", 60, "2026-05-10", "2026-05-11")
		f.read("m7", 60, "2026-05-11", "2026-05-12")
		f.wantTerms("", "2/(7-0+0) 28.6", "3/(7-0+0) 42.9", "5/(7-0+0) 71.4")

		f.post(`"meters": ["m1", "m5"], "from": "2026-06-09T23:00:00+02:00", "to": "2026-06-10", "reason": "planned_outage"`)
		f.post(`"meters": ["m5", "m6"], "from": "2026-06-08", "to": "2026-06-09", "reason": "voltage_drop"`)
		f.post(`"groups": ["all"], "from": "2026-06-10", "reason": "carrier_fault"`)
		f.wantTerms("", "2/(7-2+1) 33.3", "3/(7-3+1) 60.0", "5/(7-3+1) 100.0")
		for query, want := range map[string]string{"term=missing": "m3 m4 m6 m7", "term=np": "m1", "indicator=p96&term=npf": "m1 m5 m6", "indicator=p30&term=n": "m1 m2 m3 m4 m7"} {
			var ids []string
			for _, m := range servertest.All[report.MeterPerformance](f.Client, "/reports/performance/meters?limit=2&"+query) {
				ids = append(ids, m.Meter)
			}
			same(t, query, strings.Join(ids, " "), want)
		}

		f.change("m5", `"groups": ["north"]`)
		f.wantTerms("group=north", "0/(1-1+0) absent", "0/(1-1+0) absent", "0/(1-1+0) absent")
		same(t, "the spreadsheet", lines(f.Must(200, "GET /reports/performance?format=csv&group=north&at=2026-06-11", "").Body)[1],
			"north,2026-06-11T00:00:00+02:00,p24,,1,0,1,1,0,0,,,,,")
		f.wantRefusal(404, "", "GET /reports/performance?group=south", "")
		f.wantRefusal(400, "at", "GET /reports/performance?at=noon", "")
	})
}

func TestPastReportHasOnlyTheDataAndTheMetersOfItsTime(t *testing.T) {
	t.Parallel()
	meters := servertest.Meters(3)
	meters[2].Zone = metering.MustZone("Atlantic/Canary")
	f := newFleet(t, server.Config{}, meters...)
	f.change("m2", `"installed_on": "2026-01-01"`)
	f.clock.Set(servertest.Time("2026-06-10T12:00:00+02:00"))
	f.read("m1", 60, "2026-06-09", "2026-06-10")
	f.read("m3", 60, "2026-06-09", "2026-06-10")
	f.Must(204, "DELETE /meters/m2", "")
	for at, want := range map[string]string{
		"2026-06-09T11:00:00Z": "0/(1-0+0) 0.0", "2026-06-10T09:00:00Z": "0/(3-0+0) 0.0", "2026-06-10T11:00:00Z": "2/(2-0+0) 100.0",
		// It is the next day in Madrid, and not yet in the Canaries.
		"2026-06-10T22:30:00Z": "1/(2-0+0) 50.0", "2025-12-31": "0/(0-0+0) absent",
	} {
		same(t, "P24 at "+at, terms(f.performance("at="+at).P24), want)
	}
}

func TestOwnIndicatorsAreWorkedOutAndKeptOnceADay(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := newFleet(t, server.Config{Database: database}, servertest.Meters(2)...)
		f.change("m2", `"installed_on": "2026-06-08", "groups": ["north"]`)
		f.read("m1", 60, "2026-06-07", "2026-06-10")
		f.read("m1", 15, "2026-06-09", "2026-06-10")
		f.read("m2", 60, "2026-06-07", "2026-06-10")
		f.Must(201, "PUT /indicators/week", `{"days": 8, "formula": "100 * complete_days / due_days + n_full"}`)
		f.wantRefusal(400, "formula", "PUT /indicators/bad", `{"days": 7, "formula": "100 * delivered"}`)
		f.wantRefusal(400, "days", "PUT /indicators/bad", `{"days": 0, "formula": "n"}`)
		f.wantRefusal(400, "id", "PUT /indicators/p24", `{"days": 1, "formula": "n"}`)
		f.As(metering.Viewer).Must(403, "DELETE /indicators/week", "")
		same(t, "5 days of 10, and one full meter", *f.performance("").Custom[0].Value, 51)

		history := func(group string) []metering.Performance {
			return servertest.All[metering.Performance](f.Client, "/reports/performance/history?limit=2&group="+group)
		}
		servertest.Eventually(t, "today's are kept", func() bool { return len(history("all")) == 1 })
		f.Stop()
		f.clock.Set(servertest.Time("2026-06-13T07:00:00+02:00"))
		f.Node = f.Restart()
		servertest.Eventually(t, "the days without a server are made up", func() bool { return len(history("all")) == 3 })
		kept := history("north&from=2026-06-11")
		same(t, "north's", []string{kept[0].At.Format("02 15:04"), terms(kept[0].P24), terms(kept[1].P96), kept[1].Custom[0].ID},
			[]string{"11 08:00", "0/(1-0+0) 0.0", "1/(1-0+0) 100.0", "week"})
	})
}

func TestTrendIsKeptForEveryPageOfGroups(t *testing.T) {
	t.Parallel()
	clock := servertest.NewClock("2026-06-10T07:00:00+02:00")
	node := servertest.Start(t, server.Config{Now: clock.Now})
	var file strings.Builder
	file.WriteString("id,line,link_address,read_key,installed_on,groups\n")
	for i := range 1010 {
		fmt.Fprintf(&file, "m%d,tcp://127.0.0.1:4001,%[1]d,1,2026-01-01,g%04[1]d\n", i)
	}
	node.Must(200, "POST /imports/meters", file.String())
	clock.Set(servertest.Time("2026-06-10T08:01:00+02:00"))
	installed := func(group string) (today []int) {
		for _, p := range servertest.All[metering.Performance](node.Client, "/reports/performance/history?from=2026-06-10&group="+group) {
			today = append(today, p.Installed)
		}
		return today
	}
	servertest.Eventually(t, "the fleet's day is kept", func() bool { return len(installed("all")) > 0 })
	if got := slices.Concat(installed("g0000"), installed("g1009"), installed("all")); !slices.Equal(got, []int{1, 1, 1010}) {
		t.Errorf("the first group, the last and the fleet have %v installed", got)
	}
}
