package server_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/line/modemsim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestUrgentCommandOvertakesWithinAStepWithoutRedialling(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		gate := atSecondDay()
		var requests, requestsBeforeUrgent atomic.Int64
		s := newSite(t, server.Config{Database: database}, sim.Options{OnExchange: func(ctx context.Context, e sim.Exchange) {
			if e.Type == readBlocks && e.Poll == 0 {
				requests.Add(1)
			}
			if e.Link == 2 {
				requestsBeforeUrgent.Store(requests.Load())
			}
			gate.OnExchange(ctx, e)
		}}, servertest.Meters(2)...)
		s.Must(200, "PUT /meters/m1", `{"groups": ["routine"], "line": "`+s.gateway.Address+`?timeout=1m"}`)
		batch := s.SendBatch("routine", `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-06"}}`)
		gate.Wait(t)
		urgent := s.Send("m2", `{"type": "read_clock"}`)
		gate.Open()
		wantEnd(t, s.Await(urgent.ID), metering.Succeeded, "")
		s.AwaitBatch(batch.ID)
		routine := servertest.All[metering.Command](s.Client, "/commands?batch="+batch.ID)[0]
		wantEqual(t, "days before the urgent command, days in all, calls, attempts",
			[]int{int(requestsBeforeUrgent.Load()), int(requests.Load()), s.gateway.Stats().Calls, routine.Attempts}, []int{2, 5, 1, 1})
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-01", 5, madrid))
	})
}

func TestLongUrgentReadLetsAnotherUrgentCommandIn(t *testing.T) {
	t.Parallel()
	gate := atSecondDay()
	s := newSite(t, server.Config{}, sim.Options{OnExchange: gate.OnExchange}, servertest.Meters(2)...)
	long := s.Send("m1", `{"type": "read_curve", "params": {"from": "2026-05-01", "to": "2026-06-01"}}`)
	gate.Wait(t)
	short := s.Send("m2", `{"type": "read_clock"}`)
	gate.Open()
	if long, short = s.Await(long.ID), s.Await(short.ID); long.Status != metering.Succeeded || short.EndedAt.After(long.EndedAt) {
		t.Errorf("the long read %s at %s, the short one ended at %s", long.Status, long.EndedAt, short.EndedAt)
	}
}

func TestCallLimitHoldsForRoutineWorkAndDoesNotDelayUrgent(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{MaxCalls: 2}, sim.Options{}, sim.NewMeter(1))
	var held atomic.Int64
	release := make(chan struct{})
	for i := range 5 {
		gateway := servertest.StartGateway(t, sim.Options{OnExchange: func(ctx context.Context, e sim.Exchange) {
			if e.Number == 1 {
				held.Add(1)
				select {
				case <-release:
				case <-ctx.Done():
				}
			}
		}}, sim.NewMeter(1))
		s.AddMeter(fmt.Sprint("slow", i), gateway.Address+"?timeout=5m", 1, `"groups": ["slow"]`)
	}
	batch := s.SendBatch("slow", `{"type": "read_identity"}`)
	servertest.Eventually(t, "the limit is reached", func() bool { return held.Load() >= 2 })
	for range 3 {
		wantEnd(t, s.Run("m1", readJuneFirst), metering.Succeeded, "")
	}
	wantEqual(t, "routine calls", held.Load(), 2)
	close(release)
	wantEqual(t, "counts", s.AwaitBatch(batch.ID).Counts, map[metering.Status]int{metering.Succeeded: 5})
}

func TestDeadLineBacksOffAsAWholeAndRecovers(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database, MaxCalls: 1}, sim.Options{}, servertest.Meters(20)...)
		s.gateway.Down.Store(true)
		healthy := servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1))
		s.AddMeter("healthy", healthy.Address, 1)
		batch := s.SendBatch("all", `{"type": "read_identity"}`)
		var line metering.Line
		servertest.Eventually(t, "the healthy meter is read, and the dead line tried four times", func() bool {
			line = servertest.Get[metering.Line](s.Client, "/lines/1")
			return line.Failures >= 4 && s.meter("healthy").Serial != ""
		})
		// The waits double from 200 ms, so the first two cannot have taken less.
		calls := servertest.All[metering.Call](s.Client, "/calls?line=1")
		if n := len(calls); n >= 20 || calls[n-3].StartedAt.Sub(calls[n-1].StartedAt) < 590*time.Millisecond || line.Fault == nil {
			t.Errorf("%d calls on %+v: %+v", n, line, calls)
		}
		wantEqual(t, "meters that show the fault", len(ids(s.Client, "fault=no_connection")), 20)

		s.gateway.Down.Store(false)
		s.clock.Set(s.clock.Now().Add(time.Hour))
		wantEqual(t, "counts", s.AwaitBatch(batch.ID).Counts, map[metering.Status]int{metering.Succeeded: 21})
		wantEqual(t, "calls that connected, and failures", []int{s.gateway.Stats().Calls, servertest.Get[metering.Line](s.Client, "/lines/1").Failures}, []int{1, 0})
	})
}

func TestOneFailedCallAnswersForEveryUrgentCommandOnItsLine(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const commands = 20
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		s.gateway.Down.Store(true)
		// They all become due at once, so the first call is the same for each of them.
		start := s.clock.Now().Add(time.Hour)
		for range commands {
			s.Send("m1", fmt.Sprintf(`{"type": "read_clock", "not_before": %q}`, start.Format(time.RFC3339)))
		}
		s.clock.Set(start)
		servertest.Eventually(t, "every command shows the line's fault", func() bool {
			return len(servertest.All[metering.Command](s.Client, "/commands?error_code=no_connection")) == commands
		})
		if calls := servertest.Get[metering.Line](s.Client, "/lines/1").Failures; calls >= commands {
			t.Errorf("%d commands took %d calls to learn that the line is down", commands, calls)
		}
	})
}

func TestRoutineCommandsOnADeadLineExpireWithItsFault(t *testing.T) {
	s := plainSite(t, 30)
	s.gateway.Down.Store(true)
	batch := s.SendBatch("all", `{"type": "read_clock"}`)
	servertest.Eventually(t, "the line has failed", func() bool { return servertest.Get[metering.Line](s.Client, "/lines/1").Failures > 0 })
	s.clock.Set(s.clock.Now().Add(7 * time.Hour))
	s.AwaitBatch(batch.ID)
	wantEqual(t, "expired for want of a connection", len(servertest.All[metering.Command](s.Client, "/commands?status=expired&error_code=no_connection")), 30)
}

func TestCallEndsAtItsMaximumLengthAndWorkGoesOnInTheNext(t *testing.T) {
	t.Parallel()
	gate := atSecondDay()
	s := newSite(t, server.Config{}, sim.Options{OnExchange: gate.OnExchange}, sim.NewMeter(1))
	s.Must(200, "PUT /lines/1", `{"options": {"timeout": "10m", "max_call": "1s"}}`)
	sent := s.Send("m1", readThreeDays)
	gate.Wait(t)
	servertest.Eventually(t, "a second call is made", func() bool { return s.gateway.Stats().Calls > 1 })
	gate.Open()
	wantEnd(t, s.Await(sent.ID), metering.Succeeded, "")
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-01", 3, madrid))
}

func TestDialledLineLingersAfterAnUrgentCommandAndThenHangsUp(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{}, sim.Options{})
	modem := servertest.StartGateway(t, sim.Options{Now: s.clock.Now, Modem: &modemsim.Modem{NoGuard: true}}, servertest.Meters(2)...)
	s.Must(201, "PUT /modem-pools/gsm", `{"modems": ["`+modem.Address+`"], "guard": "80ms"}`)
	s.AddMeter("a", "modem://gsm/600111222?pause=0s&linger=5m", 1)
	s.AddMeter("b", "modem://gsm/600111222", 2)
	s.Must(409, "DELETE /modem-pools/gsm", "")
	wantEnd(t, s.Run("a", readJuneFirst), metering.Succeeded, "")
	s.AwaitBatch(s.SendBatch("all", `{"type": "read_clock"}`).ID)
	s.Must(200, "PUT /lines/1", `{"options": {"pause": "0s", "linger": "100ms"}}`)
	wantEnd(t, s.Run("b", readJuneFirst), metering.Succeeded, "")
	var calls []metering.Call
	servertest.Eventually(t, "the call has ended", func() bool {
		calls = servertest.All[metering.Call](s.Client, "/calls?")
		return len(calls) > 0
	})
	wantEqual(t, "calls, and the commands of the first", []int{len(calls), calls[0].Commands}, []int{1, 4})
	wantExact(t, s.Client, "b", modem, 2, quarters, june1)
}

func TestLinesWaitingForAModemDoNotStarveTheRest(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{MaxCalls: 2}, sim.Options{}, sim.NewMeter(1))
	gate := atSecondDay()
	modem := servertest.StartGateway(t, sim.Options{OnExchange: gate.OnExchange, Modem: &modemsim.Modem{NoGuard: true}}, sim.NewMeter(1))
	s.Must(201, "PUT /modem-pools/gsm", `{"modems": ["`+modem.Address+`"], "guard": "80ms"}`)
	for i := range 3 {
		s.AddMeter(fmt.Sprint("dialled", i), fmt.Sprintf("modem://gsm/60%d?pause=0s&timeout=10m", i), 1, `"groups": ["dialled"]`)
	}
	dialled := s.SendBatch("dialled", readThreeDays)
	gate.Wait(t)
	s.Must(200, "PUT /meters/m1", `{"groups": ["wired"]}`)
	wantEqual(t, "wired", s.AwaitBatch(s.SendBatch("wired", readJuneFirst).ID).Counts, map[metering.Status]int{metering.Succeeded: 1})
	gate.Open()
	wantEqual(t, "dialled", s.AwaitBatch(dialled.ID).Counts, map[metering.Status]int{metering.Succeeded: 3})
}

func TestSerialLineOfAnotherNodeIsLeftToThatNode(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{Node: "here"}, sim.Options{})
	s.AddMeter("ours", "serial://here/dev/headend-test-absent", 1)
	s.AddMeter("theirs", "serial://there/dev/headend-test-absent", 1)
	theirs, ours := s.Send("theirs", `{"type": "read_clock"}`), s.Send("ours", `{"type": "read_clock"}`)
	servertest.Eventually(t, "our port is tried again and again", func() bool { return s.AwaitFailure(ours.ID).Attempts >= 3 })
	s.clock.Set(ours.Deadline)
	wantEnd(t, s.Await(ours.ID), metering.Expired, metering.CodeNoConnection)
	wantEqual(t, "attempts on the other node's line", s.Await(theirs.ID).Attempts, 0)
}
