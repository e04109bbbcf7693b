package programming_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// everything is a write of several messages, which closes a billing period and changes how the meter is opened.
const everything = newKeys + `, "point_address": 3, "min_minutes_between_closes": 1, "contracts": [{"contract": 1, "template": "2.0TD-ceuta"}]`

// wantAppliedOnce checks a command that sent everything.
func (s *site) wantAppliedOnce(c metering.Command, link uint16) {
	s.t.Helper()
	result := verified(s.t, c)
	equal(s.t, "the minutes before", *result.Before.MinMinutesBetweenCloses, 10)
	events := []int{82, 71, 72, 73}
	if result.Before.LinkAddress != nil {
		events = slices.Insert(events, 1, 70)
	}
	equal(s.t, "parameter events", s.logged(link, 3, parameterLog), events)
	equal(s.t, "contract events", s.logged(link, 3, contractLog), []int{21, 11})
	equal(s.t, "keys", s.keys(link, 3), [2]uint32{305419896, 2271560481})
	if read := s.Run(c.Meter, `{"type": "read_clock"}`); read.Status != metering.Succeeded {
		s.t.Errorf("locked out: %v", read.Error)
	}
}

// cutAt puts a meter on a line of its own, which is cut once, after the meter has acted on the nth exchange.
func (s *site) cutAt(n int) (*site, metering.Command) {
	line, id := &site{Node: s.Node, t: s.t}, fmt.Sprint("cut-", n)
	var gateway atomic.Pointer[servertest.Gateway]
	line.gateway = servertest.StartGateway(s.t, sim.Options{Now: s.clock.Now, OnExchange: func(_ context.Context, e sim.Exchange) {
		var faults sim.Faults
		if e.Call == 1 && e.Number == n {
			faults.Drop = 1
		}
		_ = gateway.Load().SetFaults(faults)
	}}, sim.NewMeter(1))
	gateway.Store(line.gateway)
	s.AddMeter(id, line.gateway.Address, 1)
	return line, s.Send(id, program(everything))
}

func TestLineCutAtEveryExchangeAppliesTheWriteOnce(t *testing.T) {
	s := oneMeter(t)
	verified(t, s.Run("m1", program(everything)))
	exchanges := s.gateway.Stats().Exchanges
	lines, commands := make([]*site, exchanges), make([]metering.Command, exchanges)
	for i := range lines {
		lines[i], commands[i] = s.cutAt(i + 1)
	}
	repeated := 0
	for i, line := range lines {
		c := s.Await(commands[i].ID)
		if line.wantAppliedOnce(c, 1); t.Failed() {
			t.Fatalf("with the line cut at exchange %d of %d", i+1, exchanges)
		}
		repeated += c.Attempts - 1
	}
	// Only the last close, which is two exchanges, can be lost without another attempt.
	equal(t, "attempts that were repeated", repeated, exchanges-2)
	t.Logf("cut at each of %d exchanges", exchanges)
}

func TestLineCutAroundAChangeOfLinkAddress(t *testing.T) {
	// Counted from the write: its poll, the close, its poll, and the first frame at the new address.
	for cut := range 5 {
		t.Run(fmt.Sprint(cut), func(t *testing.T) {
			s := oneMeter(t).impatient()
			var since atomic.Int64
			s.watch(func(_ context.Context, e sim.Exchange) {
				var faults sim.Faults
				if (e.Type == setAccess || since.Load() > 0) && since.Add(1) == int64(cut+1) {
					faults.Drop = 1
				}
				_ = s.gateway.SetFaults(faults)
			})
			s.wantAppliedOnce(s.Run("m1", program(everything+`, "link_address": 9`)), 9)
		})
	}
}

func TestRestartInTheMiddleAppliesTheWriteOnce(t *testing.T) {
	for _, at := range []sim.Exchange{{Type: setTariff}, {Type: setAccess, Poll: 1}, {Type: closeSession}, {Type: closeSession, Poll: 1}} {
		t.Run(fmt.Sprintf("ASDU %d poll %d", at.Type, at.Poll), func(t *testing.T) {
			s := oneMeter(t)
			gate := s.holdAt(at.Type, at.Poll)
			c := s.Send("m1", program(everything))
			gate.Wait(t)
			s.Node = s.Restart()
			s.wantAppliedOnce(s.Await(c.ID), 1)
		})
	}
}

func TestNoisyLineAppliesTheWriteOnce(t *testing.T) {
	for name, faults := range map[string]sim.Faults{"busy": {Busy: 1}, "not ready and doubled": {NotReady: 0.3, Double: 0.3, Noise: 0.5, Echo: 0.5}} {
		t.Run(name, func(t *testing.T) {
			s := oneMeter(t).impatient()
			_ = s.gateway.SetFaults(faults)
			s.wantAppliedOnce(s.Run("m1", program(everything)), 1)
		})
	}
}

func TestSessionLostBetweenTwoMessagesIsStagedAgainWhole(t *testing.T) {
	s := oneMeter(t, func(m *sim.Meter) { m.Quirks.SessionTimeout = 10 * time.Second })
	var lost atomic.Bool
	s.watch(func(_ context.Context, e sim.Exchange) {
		var faults sim.Faults
		if e.Type == setAccess && !lost.Swap(true) {
			// The meter turns the frame away, and its session has timed out by the next.
			faults.Busy = 1
			s.clock.Set(s.clock.Now().Add(11 * time.Second))
		}
		_ = s.gateway.SetFaults(faults)
	})
	s.wantAppliedOnce(s.Run("m1", program(everything)), 1)
	equal(t, "times that the first message was sent", s.gateway.Stats().Requests[setRecorder], 2)
}

// settles waits for the holder of an interrupted write to say what the meter has.
func (s *site) settles(c metering.Command, status metering.Status, code metering.Code, state command.WriteState) {
	s.t.Helper()
	servertest.Eventually(s.t, "the write is settled", func() bool {
		c = s.Await(c.ID)
		return servertest.Parse[command.ProgramResult](s.t, c.Result).State != command.InDoubt
	})
	ended(s.t, c, status, code, state)
}

func TestCancelBeforeTheCloseWritesNothing(t *testing.T) {
	s := oneMeter(t)
	gate := s.holdAt(setAccess, 1)
	c := s.Send("m1", program(everything))
	gate.Wait(t)
	s.Must(200, "POST /commands/"+c.ID+"/cancel", "")
	s.settles(c, metering.Cancelled, "", command.NotWritten)
	equal(t, "closes", s.gateway.Stats().Requests[closeSession], 0)
	equal(t, "minutes", s.minutes("m1"), 10)
}

func TestCancelAfterTheCloseStillTellsWhatTheMeterHolds(t *testing.T) {
	s := oneMeter(t)
	gate := s.holdAt(closeSession, 1)
	c := s.Send("m1", program(everything))
	gate.Wait(t)
	s.Must(200, "POST /commands/"+c.ID+"/cancel", "")
	gate.Open()
	s.settles(c, metering.Cancelled, "", command.Verified)
	equal(t, "point on record", s.record("m1").PointAddress, 3)
	verified(t, s.revert(c))
	equal(t, "keys after reverting", s.keys(1, 1), [2]uint32{1, 2})
}

func TestExpiryAfterTheCloseStillTellsWhatTheMeterHolds(t *testing.T) {
	s := oneMeter(t)
	gate := s.holdAt(closeSession, 1)
	c := s.Send("m1", program(everything))
	gate.Wait(t)
	// A short deadline could pass before the gate, and a long jump of the clock would make the lease lapse.
	db, err := sql.Open("sqlite3", s.Config.Database+"?_busy_timeout=60000")
	if err == nil {
		_, err = db.Exec(`UPDATE commands SET deadline = created_at - 60000`)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	s.Await(c.ID)
	gate.Open()
	s.settles(c, metering.Expired, metering.CodeDeadline, command.Verified)
	s.wantOpen("m1")
}

func TestRoutineWriteDoesNotGiveWayBeforeItIsReadBack(t *testing.T) {
	s := oneMeter(t)
	sent := s.requests()
	record, gate := *s.hook.Load(), s.holdAt(readRecorder, 0)
	s.watch(func(ctx context.Context, e sim.Exchange) { record(ctx, e); gate.OnExchange(ctx, e) })
	batch := s.SendBatch("all", program(`"min_minutes_between_closes": 30`))
	gate.Wait(t)
	urgent := s.Send("m1", `{"type": "read_clock"}`)
	gate.Open()
	s.Await(urgent.ID)
	equal(t, "counts", s.AwaitBatch(batch.ID).Counts, map[metering.Status]int{metering.Succeeded: 1})
	if requests := sent(); !slices.Equal(requests[:8], []uint8{183, 100, 156, 158, 187, 183, 100, 156}) {
		t.Errorf("the requests were %v", requests)
	}
}
