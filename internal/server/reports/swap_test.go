package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// swappedFleet has a steady meter, with a gap on 9 June, that last answered on the 10th at 10:01.
// In its place is one with a factory's past, which has first answered on the 11th at 06:01.
func swappedFleet(t *testing.T, database string) fleet {
	t.Helper()
	f := steadyFleet(t, database, func(m *sim.Meter) { m.Holes = metering.Ranges{june("09 10:00", "09 12:00")} })
	f.run("m1", "collect", "")
	f.jump("2026-06-11T06:01:00+02:00")
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.Serial, m.Profile, m.Holes = 777, sim.Factory, nil })
	same(t, "the new equipment's first answer", f.Run("m1", `{"type": "collect"}`).Error.Code, metering.CodeWrongMeter)
	f.jump("2026-06-12T01:00:00+02:00")
	return f
}

func (f fleet) readAllSinceMay() {
	f.tb.Helper()
	f.run("m1", "collect", `"from": "2026-06-08", "recheck": true`)
	f.read("m1", 60, "2026-06-08", "2026-06-12")
	f.run("m1", "read_billing", `"only": "closed"`)
	f.run("m1", "read_events", "")
}

// wantOldPast checks that the days before the swap are still the old equipment's, gap and all.
func (f fleet) wantOldPast(swappedAt string) {
	f.tb.Helper()
	same(f.tb, "9 June", f.market(60, "2026-06-09"), marks(24, 10, "--"))
	for _, interval := range f.stored(60, june("08 00:00", "10 10:00")) {
		same(f.tb, "an hour of the old equipment", amount(interval, metering.ActiveImport), 60)
	}
	for _, billing := range servertest.All[metering.StoredBilling](f.Client, "/meters/m1/billing?") {
		same(f.tb, "a closure's equipment", billing.Serial, "10000001")
	}
	for _, event := range servertest.All[metering.StoredEvent](f.Client, "/meters/m1/events?to="+swappedAt) {
		same(f.tb, "an event's equipment", event.Serial, "10000001")
	}
}

func TestNothingThatEndsBeforeASwapIsTakenFromTheNewEquipment(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := swappedFleet(t, database)
		f.wantRefusal(400, "at", "POST /meters/m1/accept-swap", `{"at": "2026-06-13T00:00:00+02:00"}`)
		f.wantRefusal(400, "at", "POST /meters/m1/accept-swap", `{"at": "last Tuesday"}`)
		f.Must(200, "POST /meters/m1/accept-swap", `{"serial": "777", "at": "2026-06-10T14:30:00+02:00"}`)
		f.readAllSinceMay()
		f.wantOldPast("2026-06-10T12:30:00Z")
		same(t, "the day of the swap", f.market(60, "2026-06-10"), marks(24, 10, "----0"))
		same(t, "its quarters", f.market(15, "2026-06-10"), marks(96, 40, strings.Repeat("-", 18)))
		f.wantTrueDay(60, "2026-06-11")

		for range 2 {
			f.run("m1", "read_billing", `"contract": 1, "only": "running"`)
		}
		f.wantFindings("rule=other_equipment&to=2026-06-02", "other_equipment 00:00-14:30 open")
	})
}

func TestSwapWithNoDateIsNotFirmUntilItGetsOne(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := swappedFleet(t, database)
		f.Must(200, "POST /meters/m1/accept-swap", "")
		f.readAllSinceMay()
		for _, finding := range f.findings("status=open") {
			f.Must(200, fmt.Sprintf("POST /findings/%d/accept", finding.ID), `{"comment": "this gives no date"}`)
		}
		f.wantOldPast("2026-06-10T08:00:00Z")
		same(t, "between the two answers", f.market(60, "2026-06-10")+f.market(60, "2026-06-11"), marks(48, 10, strings.Repeat("0", 21)))
		cursor := servertest.Get[metering.ChangePage](f.Client, "/changes?cursor=now").Cursor

		f.Must(409, "POST /meters/m1/accept-swap", "")
		f.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-06-11T03:00:00+02:00"}`)
		same(t, "once dated", f.market(60, "2026-06-10")+f.market(60, "2026-06-11"), marks(48, 10, strings.Repeat("-", 17)))
		f.wantOldPast("2026-06-11T01:00:00Z")
		same(t, "the revision", servertest.All[metering.Revision](f.Client, "/meters/m1/revisions?")[0].Reason, "before_swap")
		held := -1
		for _, change := range servertest.Get[metering.ChangePage](f.Client, "/changes?limit=1000&cursor="+cursor).Items {
			if day := change.CurveDay; day != nil && day.Period == 60 && day.Day.String() == "2026-06-10" {
				held = len(day.Intervals)
			}
		}
		same(t, "hours of 10 June in the feed", held, 10)

		// The date was a mistake, and an earlier one lets collection take the rest.
		f.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-06-10T12:00:00+02:00"}`)
		f.run("m1", "collect", "")
		same(t, "once corrected", f.market(60, "2026-06-10")+f.market(60, "2026-06-11"), marks(48, 10, "--"))
	})
}

func TestEveryOtherWayToSwapKeepsTheNewEquipmentsPastOut(t *testing.T) {
	t.Parallel()
	for name, swap := range map[string]func(fleet){
		"deleted and saved again": func(f fleet) {
			f.Must(204, "DELETE /meters/m1", "")
			f.AddMeter("m1", f.gateway.Address, 1, `"cups": "`+cups+`"`)
		},
		"adopted after a scan": func(f fleet) {
			f.Must(200, "POST /scans?wait=true", `{"line": "`+f.gateway.Address+`", "params": {"link_addresses": "1", "keys": [1]}}`)
			f.Must(200, fmt.Sprintf("POST /discoveries/%d/adopt", servertest.All[metering.Discovery](f.Client, "/discoveries?")[0].ID), "{}")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := swappedFleet(t, "")
			swap(f)
			f.readAllSinceMay()
			f.wantOldPast("2026-06-10T08:00:00Z")
			same(t, "between the two answers", f.market(60, "2026-06-10"), marks(24, 10, strings.Repeat("0", 14)))
		})
	}
}
