package reports_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func (f fleet) wantGaps(query string, want ...string) {
	f.tb.Helper()
	var got []string
	for _, g := range servertest.All[report.Gap](f.Client, "/reports/gaps?limit=2&"+query) {
		got = append(got, fmt.Sprintf("%s/%d %s to %s: %d %t %s", g.Meter, g.Period, g.From.Format("02 15:04"), g.To.Format("02 15:04"), g.Intervals, g.Justified, g.Reason))
	}
	same(f.tb, "gaps for "+query, got, want)
}

func TestGapsAreMergedAndSplitByWhatJustifiesThem(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters, outage := servertest.Meters(2), june("08 10:20", "08 10:50")
		meters[0].Holes = metering.Ranges{june("07 23:00", "08 01:00"), june("08 10:15", "08 11:15")}
		meters[0].Events = []metering.Event{{Time: outage.From, Record: 52, SPA: 3, SPI: 1}, {Time: outage.To, Record: 52, SPA: 1, SPQ: 2, SPI: 1}}
		f := newFleet(t, server.Config{Database: database}, meters...)
		f.read("m1", 15, "2026-06-07", "2026-06-09")
		f.change("m2", `"installed_on": "2026-06-08", "groups": ["north"]`)
		const days = "from=2026-06-07&to=2026-06-09"
		f.wantGaps(days, "m1/15 07 23:00 to 08 01:00: 8 false ", "m1/15 08 10:15 to 08 11:15: 4 false ",
			"m2/15 08 00:00 to 09 00:00: 96 false ", "m2/60 08 00:00 to 09 00:00: 24 false ")
		f.wantGaps("meter=m2&period=60&from=2026-06-10&to=2026-06-12", "m2/60 10 00:00 to 10 10:00: 10 false ")

		f.run("m1", "read_events", `"record": 52, "from": "2026-06-08", "to": "2026-06-09"`)
		posted := f.post(`"lines": ["` + f.gateway.Address + `"], "from": "2026-06-08", "to": "2026-06-08T00:20:00+02:00", "reason": "carrier_fault"`)
		f.wantGaps("meter=m1&"+days, "m1/15 07 23:00 to 08 00:00: 4 false ", "m1/15 08 00:00 to 08 00:30: 2 true carrier_fault",
			"m1/15 08 00:30 to 08 01:00: 2 false ", "m1/15 08 10:15 to 08 11:00: 3 true supply_failure", "m1/15 08 11:00 to 08 11:15: 1 false ")

		f.Must(200, "PUT /unavailabilities/"+posted.ID, `{"groups": ["north"], "from": "2026-06-01", "reason": "planned_outage"}`)
		f.wantGaps("justified=true&period=15&"+days, "m1/15 08 10:15 to 08 11:00: 3 true supply_failure", "m2/15 08 00:00 to 09 00:00: 96 true planned_outage")
		same(t, "those posted", len(servertest.All[metering.Unavailability](f.Client, "/unavailabilities?"+days)), 1)
		f.Must(204, "DELETE /unavailabilities/"+posted.ID, "")
		same(t, "the spreadsheet", lines(f.Must(200, "GET /reports/gaps?format=csv&locale=es&group=north&period=60&"+days, "").Body)[1:],
			[]string{"m2;60;08/06/2026 00:00:00;2;09/06/2026 00:00:00;2;24;0;;"})

		const around = "?meter=m1&from=2026-06-08T08:00:00Z&to=2026-06-08T09:00:00Z"
		same(t, "interruptions", lines(f.Must(200, "GET /reports/interruptions"+around+"&format=csv", "").Body)[1:],
			[]string{"m1,supply,,2026-06-08T10:20:00+02:00,2026-06-08T10:50:00+02:00,1800"})
		same(t, "power quality", servertest.All[report.PowerQuality](f.Client, "/reports/power-quality"+around),
			[]report.PowerQuality{{Meter: "m1", Supply: report.Losses{Count: 1, Seconds: 1800, LongestSeconds: 1800}}})
	})
}

func TestEveryMeterOfALargeGroupIsReportedOnce(t *testing.T) {
	t.Parallel()
	// This is more than the store fetches with one query.
	const size = 10_001
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	f.Must(200, "POST /imports/meters", inventoryOf(size))
	same(t, "meters installed", f.performance("group=fleet").Installed, size)
	rows := lines(f.Must(200, "GET /reports/gaps?format=csv&group=fleet&period=60&"+june8, "").Body)
	same(t, "distinct gaps", len(slices.Compact(rows[1:])), size)
	same(t, "rows", len(rows), 1+size)
}

func TestBadUnavailabilityOrReportNamesItsField(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	const rest = `"from": "2026-06-08", "reason": "planned_outage"}`
	for _, c := range [][2]string{
		{"meters", `{` + rest}, {"meters", `{"meters": ["m9"], ` + rest}, {"groups", `{"groups": ["south"], ` + rest}, {"lines", `{"lines": ["99"], ` + rest},
		{"lines", `{"lines": ["gateway"], ` + rest}, {"to", `{"meters": ["m1"], "to": "2026-06-08", ` + rest},
		{"reason", `{"meters": ["m1"], "from": "2026-06-08", "reason": "rain"}`}, {"from", `{"meters": ["m1"], "from": "", "reason": "voltage_drop"}`},
	} {
		f.wantRefusal(400, c[0], "POST /unavailabilities", c[1])
	}
	f.As(metering.Viewer).Must(403, "POST /unavailabilities", `{"meters": ["m1"], `+rest)
	f.Must(404, "PUT /unavailabilities/none", `{"meters": ["m1"], `+rest)
	for field, query := range map[string]string{
		"group": "meter=m1&group=all", "period": "period=7", "from": "from=1999-01-01", "cursor": "cursor=x", "format": "format=pdf", "locale": "format=csv&locale=fr",
	} {
		f.wantRefusal(400, field, "GET /reports/gaps?"+query, "")
	}
	for _, route := range []string{"/reports/energy?", "/exports/p1d?sender=0031&receiver=0762&"} {
		for _, c := range [][2]string{{"meter_id", "meter_id=m1"}, {"meter", "meter="}, {"group", "group="}, {"meter", "meter=m1&meter=m2"}} {
			f.wantRefusal(400, c[0], "GET "+route+c[1], "")
		}
	}
}

func TestUnavailabilityThatIsPostedTwiceWithOneKeyIsKeptOnce(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	client := f.Client
	client.Header = http.Header{"Idempotency-Key": {"order-4471"}}
	for range 2 {
		client.Must(201, "POST /unavailabilities", `{"meters": ["m1"], "from": "2026-06-08", "reason": "planned_outage"}`)
	}
	same(t, "unavailabilities", len(servertest.All[metering.Unavailability](f.Client, "/unavailabilities?")), 1)
}

func TestLinesAreChargedTheirCallsAndBytes(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := newFleet(t, server.Config{Database: database}, servertest.Meters(1)...)
		usage := func(query string) metering.LineUsage {
			return servertest.All[metering.LineUsage](f.Client, "/reports/lines?"+query)[0]
		}
		f.read("m1", 15, "2026-06-08", "2026-06-09")
		servertest.Eventually(t, "the call has ended", func() bool { return usage("").Calls == 1 })
		f.change("m1", `"read_key": 9`)
		f.Run("m1", `{"type": "read_clock"}`)
		servertest.Eventually(t, "both calls have ended", func() bool { return usage("").Calls == 2 })
		got, stats := usage(""), f.gateway.Stats()
		same(t, "usage", got, metering.LineUsage{
			LineID: got.LineID, Address: f.gateway.Address, Kind: "tcp", Calls: 2, Failures: 1, Minutes: got.Minutes, StartedMinutes: 2,
			BytesSent: int64(stats.BytesIn), BytesReceived: int64(stats.BytesOut),
		})
		same(t, "calls in May", usage("to=2026-06-01").Calls, 0)
	})
}
