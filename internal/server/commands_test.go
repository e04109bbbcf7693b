package server_test

import (
	"net/http"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// atSecondDay holds a read at the request for its second day.
func atSecondDay() *servertest.Gate {
	requests := 0
	return servertest.NewGate(func(e sim.Exchange) bool {
		if e.Type == readBlocks && e.Poll == 0 {
			requests++
		}
		return requests == 2
	})
}

const readThreeDays = `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-04"}}`

func TestCancelStopsARunningCommandAndKeepsItsStoredSteps(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		gate := atSecondDay()
		s := newSite(t, server.Config{Database: database}, sim.Options{OnExchange: gate.OnExchange}, sim.NewMeter(1))
		s.Must(200, "PUT /lines/1", `{"options": {"timeout": "10m"}}`)
		sent := s.Send("m1", readThreeDays)
		gate.Wait(t)
		wantEnd(t, servertest.Decode[metering.Command](s.Must(200, "POST /commands/"+sent.ID+"/cancel", "")), metering.Cancelled, "")
		s.AwaitFreeLines()
		gate.Open()
		wantEnd(t, s.Await(sent.ID), metering.Cancelled, "")
		wantEqual(t, "stored", len(stored(s.Client, "m1", quarters, days("2026-06-01", 3, madrid))), 96)
		s.Must(200, "POST /commands/"+sent.ID+"/cancel", "")
		s.Must(409, "POST /commands/"+s.Run("m1", `{"type": "read_clock"}`).ID+"/cancel", "")
	})
}

func TestShutdownRequeuesACommandWhichThenGoesOnFromItsLastStep(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		gate := atSecondDay()
		s := newSite(t, server.Config{Database: database}, sim.Options{OnExchange: gate.OnExchange}, sim.NewMeter(1))
		sent := s.Send("m1", readThreeDays)
		gate.Wait(t)
		s.Stop()
		gate.Open()
		s.Node = s.Restart()
		done := s.Await(sent.ID)
		wantEnd(t, done, metering.Succeeded, "")
		wantEqual(t, "received", servertest.Parse[command.CurveResult](t, done.Result).Received, 288)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-01", 3, madrid))
		if requests := s.gateway.Stats().Requests[readBlocks]; requests > 4 {
			t.Errorf("%d requests for three days, one of them interrupted", requests)
		}
	})
}

func TestIdempotencyKeyMakesARepeatHarmless(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(2)...)
		keyed, other := s.Client, s.As(metering.Operator)
		keyed.Header = http.Header{"Idempotency-Key": {"order-17"}}
		other.Header = keyed.Header
		first := keyed.Send("m1", readJuneFirst)
		again := keyed.Run("m1", `{"params":{"to":"2026-06-02","from":"2026-06-01","period":15},"type":"read_curve"}`)
		wantEqual(t, "id of the repeat", again.ID, first.ID)
		keyed.Must(409, "POST /meters/m1/commands", `{"type": "read_clock"}`)
		keyed.Must(409, "POST /meters/m2/commands", readJuneFirst)
		wantEqual(t, "history", len(servertest.All[metering.Command](s.Client, "/commands?")), 1)
		if other.Send("m1", readJuneFirst).ID == first.ID {
			t.Error("another token's key gave the first one's command")
		}
		keyed.Header = http.Header{"Idempotency-Key": {"batch-1"}}
		wantEqual(t, "id of a repeated batch", keyed.SendBatch("all", readJuneFirst).ID, keyed.SendBatch("all", readJuneFirst).ID)
	})
}

func TestCommandWaitsForNotBeforeAndItsDeadlineCountsFromThere(t *testing.T) {
	s := plainSite(t, 1)
	now := s.Run("m1", `{"type": "read_clock", "not_before": null, "timeout_seconds": null}`)
	wantEqual(t, "usual limit", now.Deadline.Sub(now.CreatedAt), 120*time.Second)
	later := s.Send("m1", `{"type": "read_clock", "not_before": "2026-06-10T15:00:00+02:00", "timeout_seconds": 90}`)
	wantEqual(t, "deadline", later.Deadline, servertest.Time("2026-06-10T15:01:30+02:00"))
	s.Run("m1", `{"type": "read_clock"}`)
	wantEqual(t, "status before its time", servertest.Get[metering.Command](s.Client, "/commands/"+later.ID).Status, metering.Queued)
	s.clock.Set(later.NotBefore)
	wantEnd(t, s.Await(later.ID), metering.Succeeded, "")
}

func TestHistorySaysWhoAskedAndFilters(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(2)...)
		s.Must(200, "PUT /meters/m2", `{"read_key": 5}`)
		a := s.Run("m1", `{"type": "read_clock"}`).ID
		b := s.As(metering.Operator).Run("m1", `{"type": "read_identity"}`).ID
		s.clock.Set(servertest.Time("2026-06-10T12:00:00+02:00"))
		c := s.Run("m2", `{"type": "read_clock"}`).ID
		for query, want := range map[string][]string{
			"limit=1": {c, b, a}, "meter=m1": {b, a}, "type=read_clock": {c, a}, "status=failed": {c}, "error_code=wrong_key": {c},
			"requested_by=the-operator": {b}, "from=2026-06-10T09:00:00Z": {c}, "to=2026-06-10T09:00:00Z": {b, a}, "meter=m1&status=failed": nil,
		} {
			var got []string
			for _, found := range servertest.All[metering.Command](s.Client, "/commands?"+query) {
				got = append(got, found.ID)
			}
			wantEqual(t, query, got, want)
		}
	})
}
