package server_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func ids(c servertest.Client, query string) (found []string) {
	for _, meter := range servertest.All[metering.Meter](c, "/meters?limit=2&"+query) {
		found = append(found, meter.ID)
	}
	return found
}

func TestMeterCanBeSentBackAsItCameAndKeepsItsKeys(t *testing.T) {
	s := plainSite(t, 1)
	s.Must(200, "PUT /meters/m1", `{"name": "Panadería <\"El Horno\">", "cups": "es 9999 0000 0000 0529 dz 0f", "groups": ["b", "a", "b"], "installed_on": "2026-01-05"}`)
	servertest.Result[metering.Clock](s.Client, "m1", `{"type": "read_clock"}`)
	shown := s.Must(200, "GET /meters/m1", "")
	meter := servertest.Decode[metering.Meter](shown)
	wantEqual(t, "meter", []string{meter.Name, meter.CUPS, strings.Join(meter.Groups, " ")}, []string{`Panadería <"El Horno">`, "ES9999000000000529DZ0F", "a b"})
	if strings.Contains(string(shown.Body), "_key") {
		t.Errorf("a key is named in %s", shown.Body)
	}
	wantEqual(t, "sent back", string(s.Must(200, "PUT /meters/m1", string(shown.Body)).Body), string(shown.Body))
	servertest.Result[command.ClockChange](s.Client, "m1", `{"type": "set_clock"}`)
}

func TestMetersWithOneAddressShareALineAndItsOptions(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		n := servertest.Start(t, server.Config{Database: database})
		n.AddMeter("a", "tcp://LocalHost:4001?timeout=2s", 1)
		n.AddMeter("b", "tcp://localhost:4001/?retries=5", 2)
		n.AddMeter("c", "modem://north/600 111 222", 1)
		n.AddMeter("d", "modem://south/600111222", 2)
		lines := servertest.All[metering.Line](n.Client, "/lines?limit=1")
		if len(lines) != 2 || lines[0].Meters != 2 || lines[1].Meters != 2 {
			t.Fatalf("lines: %+v", lines)
		}
		wantEqual(t, "a's line", servertest.Get[metering.Meter](n.Client, "/meters/a").Line, "tcp://localhost:4001?retries=5&timeout=2s")
		n.Must(200, "PUT /lines/1", string(n.Must(200, "GET /lines/1", "").Body))
		n.Must(200, "PUT /lines/1", `{"address": "tcp://localhost:4002", "options": {"pause": "1s"}}`)
		wantEqual(t, "b's line", servertest.Get[metering.Meter](n.Client, "/meters/b").Line, "tcp://localhost:4002?pause=1s")
		n.Must(409, "PUT /lines/1", `{"address": "modem://north/600111222"}`)
	})
}

func TestMeterListSearchesFiltersAndSorts(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters := servertest.Meters(4)
		meters[0].ClockOffset, meters[1].ClockOffset = 30*time.Second, -5*time.Minute
		s := newSite(t, server.Config{Database: database}, sim.Options{}, meters...)
		s.Must(200, "PUT /meters/m1", `{"name": "Panadería Núñez", "cups": "ES9999000000000529DZ0F"}`)
		s.Must(200, "PUT /meters/m2", `{"name": "100% algodón"}`)
		s.Run("m2", `{"type": "read_clock"}`)
		s.Run("m2", readJuneFirst)
		s.clock.Set(s.clock.Now().Add(3 * time.Hour))
		s.Run("m3", `{"type": "read_curve"}`)
		s.Run("m1", `{"type": "read_clock"}`)
		for query, want := range map[string]string{
			"": "m1 m2 m3 m4", "sort=-id": "m4 m3 m2 m1", "sort=name": "m3 m4 m2 m1", "sort=-drift": "m2 m1 m4 m3", "sort=last_contact": "m4 m2 m3 m1",
			"sort=-last_complete_day": "m3 m2 m4 m1", "q=PANADERIA+nunez": "m1", "q=9999+0000": "m1", "q=10000003": "m3", "q=M4": "m4", "q=%25": "m2", "q=_": "",
			"min_drift_seconds=60": "m2", "contact_within=1h": "m1 m3", "no_contact_for=1h": "m2 m4", "complete_before=2026-06-09": "m1 m2 m4",
			"line=" + s.gateway.Address: "m1 m2 m3 m4", "line=77": "", "fault=any": "",
		} {
			wantEqual(t, query, strings.Join(ids(s.Client, query), " "), want)
		}
	})
}

func TestDeletingAMeterKeepsItsReadingsUnlessPurged(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		read := s.Run("m1", readJuneFirst)
		pending := s.Send("m1", `{"type": "read_clock", "not_before": "2026-07-01T00:00:00Z"}`)
		s.Must(204, "DELETE /meters/m1", "")
		s.Must(404, "GET /meters/m1", "")
		s.Must(404, "POST /meters/m1/commands", readJuneFirst)
		wantEnd(t, s.Await(pending.ID), metering.Cancelled, "")
		wantEqual(t, "in service, and deleted", [][]string{ids(s.Client, ""), ids(s.Client, "removed=true")}, [][]string{nil, {"m1"}})
		wantEqual(t, "batch total", s.SendBatch("all", readJuneFirst).Total, 0)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)

		s.AddMeter("m1", s.gateway.Address, 1)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
		s.Must(204, "DELETE /meters/m1?purge=true", "")
		s.Must(404, "GET /meters/m1/intervals", "")
		s.Must(200, "GET /commands/"+read.ID, "")
		s.AddMeter("m1", s.gateway.Address, 1)
		wantEqual(t, "stored after a purge", len(stored(s.Client, "m1", quarters, june1)), 0)
	})
}

func TestCorrectingTheZoneHasReadingsReadAgain(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter := sim.NewMeter(1)
		meter.Zone = canary
		s := newSite(t, server.Config{Database: database}, sim.Options{}, meter)
		s.Must(200, "PUT /meters/m1", `{"time_zone": "Europe/Madrid"}`)
		s.Run("m1", `{"type": "read_curve", "params": {"from": "2026-06-07", "to": "2026-06-08"}}`)
		s.Run("m1", `{"type": "read_curve", "params": {"from": "2026-06-07", "to": "2026-06-08", "kind": "absolute"}}`)
		s.Run("m1", `{"type": "read_billing", "params": {"from": "2026-05-30", "only": "closed"}}`)

		s.Must(200, "PUT /meters/m1", `{"time_zone": "Atlantic/Canary"}`)
		for _, sent := range servertest.All[metering.Command](s.Client, "/commands?") {
			wantEnd(t, s.Await(sent.ID), metering.Succeeded, "")
		}
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-06", 3, canary))
		wantExact(t, s.Client, "m1", s.gateway, 1, metering.Curve{Period: 15, Kind: metering.Absolute}, days("2026-06-07", 1, canary))
		billing := servertest.All[metering.StoredBilling](s.Client, "/meters/m1/billing?contract=1")
		if len(billing) != 1 || !billing[0].End.Equal(servertest.Time("2026-06-01T00:00:00+01:00")) {
			t.Errorf("billing: %+v", billing)
		}
		revisions := servertest.All[metering.Revision](s.Client, "/meters/m1/revisions?")
		if len(revisions) != 2 || revisions[0].Reason != "zone_changed" || len(revisions[0].Intervals) != 96 {
			t.Errorf("%d revisions", len(revisions))
		}
	})
}

func TestQueuedCommandFollowsItsMeterToAnotherLine(t *testing.T) {
	s := plainSite(t, 1)
	dead := servertest.StartGateway(t, sim.Options{})
	dead.Down.Store(true)
	s.AddMeter("moved", dead.Address, 1)
	sent := s.Send("moved", readJuneFirst)
	servertest.Eventually(t, "the dead line is tried", func() bool { return dead.Refused.Load() > 0 })
	s.Must(200, "PUT /meters/moved", `{"line": "`+s.gateway.Address+`"}`)
	wantEnd(t, s.Await(sent.ID), metering.Succeeded, "")
}
