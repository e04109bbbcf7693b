package web_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

// startAutumn gives a node on the day after the clocks went back, with one meter, m1.
func startAutumn(t *testing.T, meter sim.Meter) (*servertest.Node, user) {
	t.Helper()
	clock := servertest.NewClock("2026-10-26T12:05:00+01:00")
	node := startNode(t, server.Config{Now: clock.Now})
	node.AddMeter("m1", servertest.StartGateway(t, sim.Options{Now: clock.Now}, meter).Address, 1, `"installed_on": "2026-10-23"`, fmt.Sprintf(`"name": %q`, markupName))
	return node, signedIn(t, node, metering.Admin)
}

func TestTheChartShowsGapsAndDoubtsOnADayOf25Hours(t *testing.T) {
	t.Parallel()
	hours := func(from, to string) metering.Range {
		return metering.Range{From: servertest.Time("2026-10-25T" + from + ":00+01:00"), To: servertest.Time("2026-10-25T" + to + ":00+01:00")}
	}
	meter := sim.NewMeter(1)
	meter.Holes = metering.Ranges{hours("10:00", "12:00")}
	meter.Marks = []sim.Mark{{Range: hours("14:00", "15:00"), Quality: metering.QualityIncomplete}, {Range: hours("16:00", "17:00"), Quality: metering.QualityInvalid}}
	node, admin := startAutumn(t, meter)
	admin.get("/meters/m1").want(200, "Press Read now")
	node.Run("m1", `{"type": "read_curve", "params": {"period": 60, "from": "2026-10-25", "to": "2026-10-26"}}`)

	page := admin.get("/meters/m1").omits(markupName).want(200, "<h2>25 Oct 2026</h2>", "02:00–02:00 CET", "02:00–03:00 CET",
		"Missing</span> 2", "Doubtful</span> 1", "Invalid</span> 1", `class="band gap"><rect x="44.000%" width="8.000%"`,
		"25 Oct 2026: Incomplete, 23/25", "24 Oct 2026: Missing, 0/24").omits("22 Oct 2026:")
	if line := page.find(`<path class="line" d="([^"]+)"`); strings.Count(line, "M") != 3 || strings.Count(line, "H") != 22 {
		t.Errorf("the line does not break at the gap and at the invalid hour: %s", line)
	}
	var total int64
	for _, interval := range servertest.All[metering.Interval](node.Client, "/meters/m1/intervals?period=60&from=2026-10-25&to=2026-10-26") {
		value, _ := interval.Get(metering.ActiveImport)
		page.want(200, fmt.Sprintf("–%s\nActive import: %d kWh", interval.End.In(metering.MustZone("Europe/Madrid")).Format("15:04 MST"), value.Amount))
		if value.Quality&metering.QualityInvalid == 0 {
			total += value.Amount.Round()
		}
	}
	if got := strings.ReplaceAll(page.find(`Active import <strong>([\d,]+)<`), ",", ""); got != fmt.Sprint(total) {
		t.Errorf("the total is %s, want %d", got, total)
	}
	admin.get("/meters/m1?view=month&energy=reactive").want(200, "1 Oct 2026 – 31 Oct 2026", "Reactive Q4", "kvarh")
	admin.get("/meters/m1/findings").want(200, "Flagged as invalid", "day=2026-10-25")

	awaited(node, admin, admin.post("/meters/m1/commands", "type", "read_curve", "day", "2026-10-24", "view", "day", "period", "60")).
		want(200, "<h2>24 Oct 2026</h2>", "Intervals read: 24 of 24", "24 Oct 2026: Complete, 24/24")
}

func TestAfterANightsReadTheChartOpensOnYesterdayAndTodayIsNotMissing(t *testing.T) {
	t.Parallel()
	node, admin := startAutumn(t, sim.NewMeter(1))
	node.Run("m1", `{"type": "read_curve", "params": {"period": 15, "from": "2026-10-25", "to": "2026-10-26T00:30:00+01:00"}}`)
	admin.get("/meters/m1").want(200, "<h2>25 Oct 2026</h2>", "Complete, 100/100")
	admin.get("/meters/m1?day=2026-10-26").want(200, "00:15–00:30 CET").omits("band gap")
	node.Run("m1", `{"type": "read_curve", "params": {"period": 15, "from": "2026-10-26T09:00:00+01:00", "to": "2026-10-26T12:00:00+01:00"}}`)
	admin.get("/meters/m1").want(200, "<h2>26 Oct 2026</h2>", "Missing</span> 34")
}

func TestEachTabShowsWhatWasJustRead(t *testing.T) {
	t.Parallel()
	meter := sim.NewMeter(1)
	meter.Events = []metering.Event{{Time: servertest.Time("2026-10-26T09:30:00+01:00"), Record: 52, SPA: 3, SPQ: 2, SPI: 1}}
	node, admin := startAutumn(t, meter)
	for read, text := range map[string]string{
		"read_instant": "Voltage and current", "read_billing": "Contract I · 1 Oct 2026 00:00", "read_events": "No voltage on phase 2",
		"read_configuration": "Voltage ratio", "read_clock": "clock read 26 Oct 2026 12:", "collect": "Billing periods:", "set_clock": `value="set_clock"`,
	} {
		awaited(node, admin, admin.post("/meters/m1/commands", "type", read)).want(200, "Succeeded", text).omits("data-refresh")
	}
	admin.get("/meters/m1/billing?contract=2").want(200).omits("Contract I ·")
	admin.get("/meters/m1/events?from=soon").rejects("from")
	admin.post("/meters/m1/downloads", "format", "csv", "data", "curves", "from", "2026-10-25", "to", "2026-10-25").want(200, "2026-10-26T00:00:00+01:00").omits("2026-10-26T01:00")
	admin.post("/meters/m1/downloads", "format", "csv", "from", "2026-10-25", "to", "2026-10-24").rejects("to")
	admin.header.Set("Accept-Language", "es")
	admin.get("/meters/m1/events").want(200, "26/10/2026 09:30:00", "Falta de tensión en la fase 2")
}

func TestAMetersTimesAreInItsOwnZone(t *testing.T) {
	t.Parallel()
	meter := sim.NewMeter(1)
	meter.Zone, meter.ClockOffset = metering.MustZone("Atlantic/Canary"), time.Minute
	node, admin := startAutumn(t, meter)
	node.Must(200, "PUT /meters/m1", `{"time_zone": "Atlantic/Canary"}`)
	read := node.Run("m1", `{"type": "read_clock"}`)
	for _, path := range []string{"/meters", "/meters/m1", "/commands", "/commands/" + read.ID} {
		admin.get(path).want(200, "26 Oct 2026 11:").omits("26 Oct 2026 12:")
	}
}

func TestASwappedMeterIsAcceptedFromItsPage(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	gateway := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, sim.NewMeter(1))
	node.AddMeter("m1", gateway.Address, 1)
	node.Run("m1", `{"type": "read_clock"}`)
	gateway.Change(t, 1, func(m *sim.Meter) { m.Serial = 77001122 })
	node.Run("m1", `{"type": "read_clock"}`)
	admin := signedIn(t, node, metering.Admin)
	admin.get("/meters/m1").want(200, "Wrong meter", "accept-swap?serial=77001122")
	admin.get("/meters/m1/accept-swap?serial=77001122").want(200, `name="at"`, "10000001")
	admin.post("/meters/m1/accept-swap", "serial", "77001122").want(400, "Give the date and time of the swap")
	admin.post("/meters/m1/accept-swap", "serial", "77001122", "at", "2026-06-09T00:00").want(200, "is being read").omits("Wrong meter")
	read := servertest.All[metering.Command](node.Client, "/commands?type=collect")
	if len(read) != 1 || node.Await(read[0].ID).Status != metering.Succeeded {
		t.Fatalf("the swap was followed by %+v", read)
	}
	hours := func() int {
		return len(servertest.All[metering.Interval](node.Client, "/meters/m1/intervals?period=60&to=2026-06-10"))
	}

	later := []string{"serial", "77001122", "at", "2026-06-09T12:00"}
	admin.post("/meters/m1/accept-swap", later...).want(200, "Days of stored readings that will be withdrawn: 1.")
	before := hours()
	admin.post("/meters/m1/accept-swap", append(later, "agreed", `{"days":1,"billing_periods":0,"events":0}`)...).want(200, "is being read")
	if after := hours(); before != 24 || after != 12 {
		t.Errorf("%d hours are stored before the user agrees, and %d after; want 24 and 12", before, after)
	}
}

func TestSwapDatedBeforeTheOldEquipmentsLastAnswerIsPointedOut(t *testing.T) {
	t.Parallel()
	clock := servertest.NewClock("2026-06-10T09:00:00+02:00")
	node := startNode(t, server.Config{Now: clock.Now})
	gateway := servertest.StartGateway(t, sim.Options{Now: clock.Now}, sim.NewMeter(1))
	node.AddMeter("m1", gateway.Address, 1)
	node.Run("m1", `{"type": "read_clock"}`)
	gateway.Change(t, 1, func(m *sim.Meter) { m.Serial = 77001122 })
	node.Run("m1", `{"type": "read_clock"}`)
	admin := signedIn(t, node, metering.Admin)
	const warning = "is dated before the old equipment"

	node.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-06-09T10:30:00+02:00"}`)
	admin.get("/meters/m1").want(200, warning, "10 Jun 2026 09:00", "Correct the date")
	node.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-06-10T09:00:00+02:00"}`)
	admin.get("/meters/m1").want(200).omits(warning)
}

func TestOperatorValidatesAMeterAgainFromItsFindings(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	node.AddMeter("m1", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	node.Run("m1", `{"type": "read_curve"}`)
	node.Must(200, "PUT /meters/m1", `{"contracted_kw": [1]}`)
	operator := signedIn(t, node, metering.Operator)
	operator.get("/meters/m1/findings").want(200, "/reports/findings/revalidations?meter=m1").omits("Excess demand")
	operator.post("/reports/findings/revalidations", "meter", "m1", "from", "2026-06-09", "to", "2026-06-01").want(400, "cannot come before")
	operator.post("/reports/findings/revalidations", "meter", "m1").want(200, "New findings: 1.")
	operator.get("/meters/m1/findings").want(200, "Excess demand")
}
