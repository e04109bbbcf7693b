package server_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestDeadGatewaySilentMeterAndWrongKeyAreToldApart(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(2)...)
		dead := servertest.StartGateway(t, sim.Options{})
		dead.Down.Store(true)
		s.AddMeter("dead", dead.Address, 1)

		s.Must(200, "PUT /meters/m2", `{"read_key": 99}`)
		locked := s.Run("m2", `{"type": "read_clock"}`)
		wantEnd(t, locked, metering.Failed, metering.CodeWrongKey)
		wantEqual(t, "tries of a wrong key", []int{locked.Attempts, s.gateway.Stats().Requests[openSession]}, []int{1, 1})

		s.impatient()
		s.gateway.SetSilent(1, true)
		unreachable, silent := s.Send("dead", `{"type": "read_clock"}`), s.Send("m1", `{"type": "read_clock"}`)
		servertest.Eventually(t, "the dead gateway is tried again", func() bool { return dead.Refused.Load() >= 2 })
		s.AwaitFailure(silent.ID)
		s.clock.Set(silent.Deadline)
		unreachable, silent = s.Await(unreachable.ID), s.Await(silent.ID)
		wantEnd(t, unreachable, metering.Expired, metering.CodeNoConnection)
		wantEnd(t, silent, metering.Expired, metering.CodeNoAnswer)
		if !strings.Contains(silent.Error.Message, "check the link address") || unreachable.Attempts < 2 {
			t.Errorf("silent: %s; the dead gateway was tried %d times", silent.Error.Message, unreachable.Attempts)
		}
		for fault, id := range map[string]string{"no_connection": "dead", "no_answer": "m1", "wrong_key": "m2"} {
			wantEqual(t, "meters with "+fault, ids(s.Client, "fault="+fault), []string{id})
		}

		s.Must(200, "PUT /meters/m2", `{"read_key": 1}`)
		servertest.Result[metering.Clock](s.Client, "m2", `{"type": "read_clock"}`)
		wantEqual(t, "healthy meters", ids(s.Client, "fault=none"), []string{"m2"})
	})
}

func TestCommandExpiresInTheMiddleOfAWaitAndWhileQueued(t *testing.T) {
	s := plainSite(t, 2)
	s.Must(200, "PUT /lines/1", `{"options": {"timeout": "10m"}}`)
	s.gateway.SetSilent(1, true)
	hog := s.Send("m1", `{"type": "read_clock"}`)
	servertest.Eventually(t, "it is on the line", func() bool { return s.gateway.Stats().Exchanges > 0 })
	queued := s.Send("m2", `{"type": "read_clock", "timeout_seconds": 1}`)
	s.clock.Set(queued.Deadline)
	queued = s.Await(queued.ID)
	wantEnd(t, queued, metering.Expired, metering.CodeDeadline)
	wantEqual(t, "attempts of the one that never got the line", queued.Attempts, 0)
	s.Must(200, "POST /commands/"+hog.ID+"/cancel", "")

	// Were the wait for the reply not cut short, the line would stay held for ten minutes.
	waiting := s.Run("m1", `{"type": "read_clock", "timeout_seconds": 1}`)
	wantEnd(t, waiting, metering.Expired, metering.CodeDeadline)
	if waiting.EndedAt.Before(waiting.Deadline) {
		t.Errorf("it expired at %s, before its deadline %s", waiting.EndedAt, waiting.Deadline)
	}
	servertest.Result[metering.Clock](s.Client, "m2", `{"type": "read_clock"}`)
}

func TestMeterThatTalksForEverDoesNotKeepTheLine(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{}, sim.Options{Faults: sim.Faults{BabbleAfter: 8}}, sim.NewMeter(1))
	s.Must(200, "PUT /lines/1", `{"options": {"timeout": "10m"}}`)
	wantEqual(t, "status", s.Run("m1", `{"type": "read_curve", "timeout_seconds": 1}`).Status, metering.Expired)
	if err := s.gateway.SetFaults(sim.Faults{}); err != nil {
		t.Fatal(err)
	}
	servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
}

func TestSwappedMeterStoresNothingUntilAnAdminAcceptsIt(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		wantEqual(t, "serial", servertest.Result[metering.Identity](s.Client, "m1", `{"type": "read_identity"}`).Serial, "10000001")
		s.Must(409, "POST /meters/m1/accept-swap", "")

		s.gateway.Change(t, 1, func(m *sim.Meter) { m.Serial = 777 })
		wantEnd(t, s.Run("m1", readJuneFirst), metering.Failed, metering.CodeWrongMeter)
		wantEnd(t, s.Run("m1", `{"type": "set_clock"}`), metering.Failed, metering.CodeWrongMeter)
		wantEqual(t, "stored, and clock settings", []int{len(stored(s.Client, "m1", quarters, june1)), s.gateway.Stats().Requests[setClock]}, []int{0, 0})
		s.Must(200, "PUT /meters/m1", `{"name": "saving it accepts nothing"}`)
		wantEqual(t, "serials", []string{s.meter("m1").Serial, s.meter("m1").SeenSerial}, []string{"10000001", "777"})

		s.Must(409, "POST /meters/m1/accept-swap", `{"serial": "778"}`)
		s.Must(200, "POST /meters/m1/accept-swap", `{"serial": "777", "at": "2026-06-01"}`)
		servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
	})
}

func TestMeterThatRefusesItsSerialIsReadAndShownAsUnchecked(t *testing.T) {
	s := plainSite(t, 1)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{100} })
	servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
	wantEnd(t, s.Run("m1", `{"type": "read_identity"}`), metering.Failed, metering.CodeUnsupported)
	if meter := s.meter("m1"); meter.SerialChecked || meter.LastContact.IsZero() || meter.Fault != nil {
		t.Errorf("meter: %+v", meter)
	}
}

func TestCallsAreRecordedAndTracedWithKeysMasked(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter := sim.NewMeter(1)
		meter.ReadKey = 0x5A3C7B19
		s := newSite(t, server.Config{Database: database}, sim.Options{Faults: sim.Faults{Echo: 1}}, meter)
		saved := s.Must(200, "PUT /meters/m1", `{"read_key": 1513913113}`)
		done := s.Run("m1", readJuneFirst)
		wantEnd(t, done, metering.Succeeded, "")
		trace := s.Must(200, "GET /commands/"+done.ID+"/trace", "")
		entries := servertest.Decode[metering.Page[metering.Attempt]](trace).Items[0].Entries
		wantEqual(t, "first frame", entries[0].Hex, "10 49 01 00 4A 16")
		for _, text := range []string{string(trace.Body), string(saved.Body), s.Log()} {
			if strings.Contains(text, "1513913113") || strings.Contains(strings.ToLower(text), "19 7b 3c 5a") {
				t.Errorf("the key shows in %.300s", text)
			}
		}
		var calls []metering.Call
		servertest.Eventually(t, "the call is recorded", func() bool {
			calls = servertest.All[metering.Call](s.Client, "/calls?line=1")
			return len(calls) == 1
		})
		stats := s.gateway.Stats()
		wantEqual(t, "the call's counts", []int{calls[0].BytesSent, calls[0].BytesReceived, calls[0].Exchanges}, []int{stats.BytesIn, stats.BytesOut, stats.Exchanges})
		wantEqual(t, "outcome", calls[0].Outcome, "ok")
	})
}

func TestReadingsThatCannotBeStoredFailTheCommandLoudly(t *testing.T) {
	s := plainSite(t, 1)
	s.Stop()
	db, err := sql.Open("sqlite3", s.Config.Database)
	if err == nil {
		_, err = db.Exec(`CREATE TRIGGER broken BEFORE INSERT ON curve_days BEGIN SELECT RAISE(ABORT, 'no room'); END`)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	s.Node = s.Restart()
	done := s.Run("m1", `{"type": "read_curve", "timeout_seconds": 60}`)
	wantEnd(t, done, metering.Failed, metering.CodeInternal)
	if calls := s.gateway.Stats().Calls; calls != 4 || !strings.Contains(s.Log(), "no room") {
		t.Errorf("%d calls, and the log says: %s", calls, s.Log())
	}
}
