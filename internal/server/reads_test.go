package server_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestSnapshotsAreStoredAsTheyWereRead(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		for _, kind := range []string{"identity", "clock", "instant", "configuration", "tariff"} {
			s.Must(404, "GET /meters/m1/"+kind, "")
			result := servertest.Result[json.RawMessage](s.Client, "m1", `{"type": "read_`+kind+`"}`)
			snapshot := servertest.Get[metering.Snapshot](s.Client, "/meters/m1/"+kind)
			wantEqual(t, kind, []string{string(snapshot.Data), snapshot.Serial}, []string{string(result), "10000001"})
		}
		servertest.Result[metering.Instant](s.Client, "m1", `{"type": "read_instant"}`)
		wantEqual(t, "instant snapshots", len(servertest.All[metering.Snapshot](s.Client, "/meters/m1/snapshots?kind=instant&limit=1")), 2)
		if meter := s.meter("m1"); meter.Model == "" || meter.Firmware == "" || meter.DriftSeconds == nil {
			t.Errorf("the meter shows no model, firmware or drift: %+v", meter)
		}
	})
}

func TestDailyValuesAreReadAndStored(t *testing.T) {
	s := plainSite(t, 1)
	result := servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_daily", "params": {"from": "2026-03-01", "to": "2026-05-01"}}`)
	wantEqual(t, "days", []int{result.Expected, result.Received}, []int{61, 61})
	wantExact(t, s.Client, "m1", s.gateway, 1, metering.Curve{Period: metering.Daily, Kind: metering.Absolute}, days("2026-03-01", 61, madrid))
}

func TestBillingIsStoredOnceAndARefusedPartLeavesTheRest(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{134} })
		result := servertest.Result[command.BillingResult](s.Client, "m1", `{"type": "read_billing", "params": {"contract": 1}}`)
		if len(result.Billing) != 1 || len(result.Refused) != 1 || result.Refused[0].Part != "contract_1_closed" {
			t.Errorf("read %v, refused %v", result.Read, result.Refused)
		}
		s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.RefuseTypes = nil })
		servertest.Result[command.BillingResult](s.Client, "m1", `{"type": "read_billing"}`)
		s.clock.Set(s.clock.Now().Add(time.Hour))
		servertest.Result[command.BillingResult](s.Client, "m1", `{"type": "read_billing"}`)
		var got []metering.Billing
		for _, record := range servertest.All[metering.StoredBilling](s.Client, "/meters/m1/billing?contract=1&limit=1") {
			got = append(got, record.Billing)
		}
		if len(got) != 3 || got[2].Closed || got[2].End.Hour() != 11 {
			t.Fatalf("want April, May and the latest running period; got %d", len(got))
		}
		wantEqual(t, "closed periods", got[:2], s.gateway.ClosedBilling(1, 1, 1, days("2026-04-15", 50, madrid)))
		wantEqual(t, "replaced", len(servertest.All[metering.StoredBilling](s.Client, "/meters/m1/billing?replaced=true")), 0)
	})
}

func TestEventsThatShareAStampStayDistinctAndAreNotDuplicated(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter, at := sim.NewMeter(1), servertest.Time("2026-06-03T07:00:04+02:00")
		for _, code := range [][3]int{{19, 7, 0}, {19, 7, 1}, {19, 7, 1}, {99, 5, 0}} {
			meter.Events = append(meter.Events, metering.Event{Record: 55, Time: at, SPA: code[0], SPQ: code[1], SPI: code[2]})
		}
		s := newSite(t, server.Config{Database: database}, sim.Options{}, meter)
		for _, from := range []string{"2026-06-01", "2026-05-01"} {
			result := servertest.Result[command.EventResult](s.Client, "m1", `{"type": "read_events", "params": {"from": "`+from+`"}}`)
			wantEqual(t, "logs read", len(result.Read), 10)
		}
		var got [][3]int
		for _, e := range servertest.All[metering.StoredEvent](s.Client, "/meters/m1/events?record=55&from=2026-06-03&to=2026-06-04&limit=3") {
			got = append(got, [3]int{e.SPA, e.SPQ, e.SPI})
		}
		wantEqual(t, "events", got, [][3]int{{19, 7, 0}, {19, 7, 1}, {19, 7, 1}, {99, 5, 0}})
	})
}

func TestReadThatIsRefusedWholeFails(t *testing.T) {
	s := plainSite(t, 1)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{102, 162} })
	wantEnd(t, s.Run("m1", `{"type": "read_events"}`), metering.Failed, metering.CodeUnsupported)
	wantEnd(t, s.Run("m1", `{"type": "read_instant"}`), metering.Failed, metering.CodeUnsupported)
	s.Must(404, "GET /meters/m1/instant", "")
}

func TestSetClockIsReadBack(t *testing.T) {
	s := plainSite(t, 3)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset, m.Quirks.BareClockEcho = -10*time.Minute, true })
	change := servertest.Result[command.ClockChange](s.Client, "m1", `{"type": "set_clock"}`)
	if math.Abs(*change.Before.DriftSeconds+600) > 5 || math.Abs(*change.After.DriftSeconds) > 5 || math.Abs(*s.meter("m1").DriftSeconds) > 5 {
		t.Errorf("drift went from %v to %v", *change.Before.DriftSeconds, *change.After.DriftSeconds)
	}
	s.gateway.Change(t, 2, func(m *sim.Meter) { m.Quirks.InvalidClock = true })
	wantEnd(t, s.Run("m2", `{"type": "set_clock"}`), metering.Failed, metering.CodeNotVerified)
	s.Must(200, "PUT /meters/m3", `{"write_key": 1}`)
	wantEnd(t, s.Run("m3", `{"type": "set_clock"}`), metering.Failed, metering.CodeRefused)

	s.Must(201, "PUT /meters/keyless", `{"line": "`+s.gateway.Address+`", "link_address": 1, "read_key": 1}`)
	s.Must(422, "POST /meters/keyless/commands", `{"type": "set_clock"}`)
	if slices.Contains(s.meter("keyless").Capabilities, "set_clock") || !slices.Contains(s.meter("m1").Capabilities, "set_clock") {
		t.Error("capabilities do not follow the write key")
	}
}

func TestInterruptedSetClockReadsBeforeItWritesAgain(t *testing.T) {
	t.Parallel()
	gate := servertest.NewGate(func(e sim.Exchange) bool { return e.Type == closeSession })
	meter := sim.NewMeter(1)
	meter.ClockOffset = time.Hour
	s := newSite(t, server.Config{}, sim.Options{OnExchange: gate.OnExchange}, meter)
	sent := s.Send("m1", `{"type": "set_clock"}`)
	gate.Wait(t)
	s.Stop()
	gate.Open()
	s.Node = s.Restart()
	done := s.Await(sent.ID)
	wantEnd(t, done, metering.Succeeded, "")
	wantEqual(t, "settings sent", s.gateway.Stats().Requests[setClock], 1)
	if before := *servertest.Parse[command.ClockChange](t, done.Result).Before.DriftSeconds; math.Abs(before-3600) > 5 {
		t.Errorf("the history gives the drift before as %v", before)
	}
}
