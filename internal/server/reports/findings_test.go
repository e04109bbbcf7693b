package reports_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func (f fleet) findings(query string) []metering.Finding {
	f.tb.Helper()
	found := servertest.All[metering.Finding](f.Client, "/findings?"+query)
	slices.Reverse(found)
	return found
}

func (f fleet) wantFindings(query string, want ...string) {
	f.tb.Helper()
	var got []string
	for _, finding := range f.findings(query) {
		got = append(got, fmt.Sprintf("%s %s-%s %s", finding.Rule, finding.From.Format("15:04"), finding.To.Format("15:04"), finding.Status))
	}
	same(f.tb, "findings for "+query, got, want)
}

func TestAcceptanceOutlivesAnotherReadAndMakesOnlyDoubtsFirm(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter := sim.NewMeter(1)
		meter.Marks = []sim.Mark{
			{Range: june("08 01:00", "08 03:00"), Quality: metering.QualityIntrusion},
			{Range: june("08 03:00", "08 04:00"), Quality: metering.QualityInvalid},
			{Range: june("08 04:00", "08 05:00"), Quality: metering.QualityClockCorrected},
		}
		f := newFleet(t, server.Config{Database: database}, meter)
		f.change("m1", `"cups": "`+cups+`"`)
		firmness := func() (flags string) {
			for _, row := range lines(f.Must(200, "GET /exports/f1?meter=m1&sender=0031&"+june8, "").Body)[:5] {
				flags += strings.Join(strings.Split(row, ";")[12:], ";")
			}
			return flags
		}
		f.read("m1", 60, "2026-06-08", "2026-06-09")
		f.wantFindings("", "doubtful_quality 01:00-03:00 open", "invalid_quality 03:00-04:00 open")
		same(t, "method and firmness", firmness(), "1;1;4;0;4;0;4;0;1;1;")

		viewer := f.As(metering.Viewer)
		for _, finding := range f.findings("") {
			accept := fmt.Sprintf("POST /findings/%d/accept", finding.ID)
			viewer.Must(403, accept, `{"comment": "fine"}`)
			f.wantRefusal(400, "comment", accept, `{"comment": " "}`)
			f.Must(200, accept, `{"comment": "=the cover was off for a visit"}`)
			f.Must(409, accept, `{"comment": "again"}`)
		}
		f.read("m1", 60, "2026-06-07", "2026-06-10")
		f.wantFindings("meter=m1", "doubtful_quality 01:00-03:00 accepted", "invalid_quality 03:00-04:00 accepted")
		same(t, "method and firmness once accepted", firmness(), "1;1;1;1;1;1;4;0;1;1;")
		if file := string(f.Must(200, "GET /findings?format=csv&status=accepted&group=all", "").Body); !strings.Contains(file, ",'=the cover") {
			t.Errorf("the comment is not guarded in %s", file)
		}

		f.gateway.Change(t, 1, func(m *sim.Meter) { m.Marks = []sim.Mark{m.Marks[0], m.Marks[2]} })
		f.read("m1", 60, "2026-06-08", "2026-06-09")
		f.read("m1", 60, "2026-06-08", "2026-06-09")
		f.wantFindings(june8, "doubtful_quality 01:00-03:00 accepted", "invalid_quality 03:00-04:00 resolved", "value_changed 03:00-04:00 open")
		f.wantFindings("from=2026-06-09")
	})
}

func TestSoundMetersRaiseNoFindingsButTheirOwnExcess(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(3)...)
	for _, meter := range []string{"m1", "m3"} {
		f.run(meter, "read_billing", "")
		f.run(meter, "collect", `"from": "2026-05-01"`)
	}
	for _, finding := range f.findings("") {
		if finding.Rule != metering.RuleExcessDemand {
			t.Errorf("%+v", finding)
		}
	}
}

func TestCurvesAreHeldToEachOtherTheirClosureAndTheContract(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter := sim.NewMeter(1)
		f := newFleet(t, server.Config{Database: database}, meter)
		f.change("m1", `"contracted_kw": [5000]`)
		f.run("m1", "read_billing", `"contract": 1, "only": "closed", "from": "2026-05-31"`)
		f.read("m1", 15, "2026-05-04", "2026-05-05")
		f.gateway.Change(t, 1, func(m *sim.Meter) { m.Profile = sim.Factory })
		f.read("m1", 60, "2026-05-01", "2026-05-31")
		f.wantFindings("rule=closure_mismatch")
		f.read("m1", 60, "2026-05-31", "2026-06-01")
		f.wantFindings("rule=closure_mismatch", "closure_mismatch 00:00-00:00 open")
		if found := f.findings("rule=quarters_mismatch"); len(found) == 0 || found[0].From.Day() != 4 {
			t.Errorf("a shop's quarters add up to a factory's hours: %v", found)
		}

		f.run("m1", "read_billing", `"contract": 1, "only": "closed", "from": "2026-05-31"`)
		f.wantFindings("rule=closure_mismatch", "closure_mismatch 00:00-00:00 resolved")
		f.wantFindings("rule=value_changed", "value_changed 00:00-00:00 open")

		f.wantFindings("rule=excess_demand")
		f.change("m1", `"contracted_kw": [1]`)
		f.read("m1", 15, "2026-06-08", "2026-06-09")
		f.wantFindings("rule=excess_demand", "excess_demand 00:00-00:00 open")
	})
}
