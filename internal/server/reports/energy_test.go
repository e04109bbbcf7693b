package reports_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func (f fleet) energy(query string) report.Energy {
	f.tb.Helper()
	return servertest.Get[report.Energy](f.Client, "/reports/energy?"+query)
}

func TestEnergyByTariffPeriodMatchesTheMetersOwnClosure(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	f.read("m1", 15, "2026-05-01", "2026-06-01")
	const may = "meter=m1&from=2026-05-01&to=2026-06-01&by="
	f.wantRefusal(400, "tariff", "GET /reports/energy?"+may+"tariff_period", "")
	f.run("m1", "read_tariff", "")
	closure := f.gateway.ClosedBilling(1, 1, 1, metering.Range{From: servertest.Time("2026-05-31T00:00:00Z"), To: f.clock.Now()})
	for query, count := range map[string]int{"month": 1, "tariff_period": 3, "tariff_period&tariff=6.1TD-peninsula": 3} {
		totals := f.energy(may + query).Items
		same(t, "totals by "+query, len(totals), count)
		for _, total := range totals {
			billed := closure[0].Periods[total.TariffPeriod]
			same(t, query, []int64{*total.ActiveImport, *total.ReactiveQ1, total.MaxDemand.KW.Round(), int64(total.Missing)},
				[]int64{billed.Active.Increment.Round(), billed.Inductive.Increment.Round(), billed.MaxDemand.Value.Round(), 0})
		}
	}
}

func TestGroupEnergyCountsWhatIsMissingAndPeaksTogether(t *testing.T) {
	t.Parallel()
	meters, day := servertest.Meters(3), june("08 00:00", "09 00:00")
	meters[0].Holes = metering.Ranges{june("08 03:00", "08 04:00")}
	meters[1].Marks = []sim.Mark{{Range: june("08 05:00", "08 05:15"), Quality: metering.QualityInvalid}}
	f := newFleet(t, server.Config{}, meters...)
	f.change("m3", `"reverse_wired": true, "boundary": "customer", "side": "network"`)
	var sum int64
	power := map[time.Time]int64{}
	for i, meter := range []string{"m1", "m2", "m3"} {
		f.read(meter, 15, "2026-06-08", "2026-06-09")
		for _, interval := range f.truth(uint16(i+1), 15, day) {
			if value, _ := interval.Get([]metering.Channel{metering.ActiveImport, metering.ActiveImport, metering.ActiveExport}[i]); value.Quality == 0 {
				sum, power[interval.End.UTC()] = sum+value.Amount.Round(), power[interval.End.UTC()]+4*value.Amount.Round()
			}
		}
	}
	energy := f.energy("from=2026-06-08&to=2026-06-10")
	first, second := energy.Items[0], energy.Items[1]
	same(t, "8 June", []int64{*first.ActiveImport, int64(first.Intervals), int64(first.Missing), int64(first.Invalid)}, []int64{sum, 284, 4, 1})
	for end, kw := range power {
		if kw > first.MaxDemand.KW.Round() || end.Equal(first.MaxDemand.At) && kw != first.MaxDemand.KW.Round() {
			t.Errorf("%d kW at %s, and the peak is given as %+v", kw, end, first.MaxDemand)
		}
	}
	same(t, "a day that was not read", second, report.EnergyTotal{Range: june("09 00:00", "10 00:00"), Measures: report.Sums{}, Missing: 288})
	same(t, "mixed boundaries", energy.Directions, metering.Directions{})
	hours := f.energy("meter=m1&by=hour&" + june8).Items
	same(t, "the lost hour", hours[3], report.EnergyTotal{Range: june("08 03:00", "08 04:00"), Measures: report.Sums{}, Missing: 4})
	if row := lines(f.Must(200, "GET /reports/energy?format=csv&meter=m3&"+june8, "").Body)[1]; !strings.HasSuffix(row, ",the network delivered energy to the customer") {
		t.Errorf("no words for export in %s", row)
	}
}

func TestGroupsDaysSpanTheInstantsOfItsMetersOwn(t *testing.T) {
	t.Parallel()
	meters := servertest.Meters(2)
	meters[1].Zone = metering.MustZone("Atlantic/Canary")
	f := newFleet(t, server.Config{}, meters...)
	f.change("m2", `"groups": ["islands"]`)
	for query, want := range map[string][]metering.Range{
		"group=islands&" + june8: {june("08 01:00", "09 01:00")},
		"group=all&" + june8:     {june("08 00:00", "09 01:00")},
		"group=islands&by=tariff_period&tariff=3.0TD-peninsula&from=2026-06-07&to=2026-06-08": {june("07 01:00", "08 01:00")},
		"group=islands&from=2026-06-07T22:00:00Z&to=2026-06-08T22:00:00Z":                     {june("08 00:00", "08 01:00"), june("08 01:00", "09 00:00")},
	} {
		var got []metering.Range
		for _, total := range f.energy(query).Items {
			got = append(got, total.Range)
		}
		same(t, query, got, want)
	}
}

func TestMeterThatIsBroughtBackKeepsTheDirectionOfItsHistory(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	f.change("m1", `"reverse_wired": true, "boundary": "customer", "side": "network"`)
	f.read("m1", 15, "2026-06-08", "2026-06-09")
	before := f.energy("meter=m1&" + june8)
	f.Must(204, "DELETE /meters/m1", "")
	f.AddMeter("m1", f.gateway.Address, 1)
	same(t, "its energy", f.energy("meter=m1&"+june8), before)
}

func TestSiteIsKeptUntilChangedAndCheckedAsAWhole(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(1)...)
	site := func() metering.Site { return servertest.Get[metering.Meter](f.Client, "/meters/m1").Site }
	f.wantRefusal(400, "side", "PUT /meters/m1", `{"boundary": "customer"}`)
	f.wantRefusal(400, "contracted_kw", "PUT /meters/m1", `{"contracted_kw": [0]}`)
	f.Must(200, "POST /imports/meters", "id,boundary,side,reverse_wired,contracted_kw\nm1,customer,customer,yes,17.5;20\n")
	f.change("m1", `"side": "network"`)
	f.wantRefusal(400, "side", "PUT /meters/m1", `{"side": "spain"}`)
	same(t, "the site", site(), metering.Site{Boundary: "customer", Side: "network", ReverseWired: true, ContractedKW: []float64{17.5, 20}})
	f.change("m1", `"boundary": "generation", "contracted_kw": []`)
	same(t, "the changed site", site(), metering.Site{Boundary: "generation", ReverseWired: true})
}
