//go:build linux

package cluster_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// The ASDU types that the tests look out for.
const (
	openSession  = 183
	closeSession = 187
	readBlocks   = 190
)

const (
	lines, metersOnALine = 3, 3
	schedules            = 10

	readClock = `{"type": "read_clock", "timeout_seconds": 600}`
	// readDays takes in the day that has 25 hours.
	readDays = `{"type": "read_curve", "params": {"from": "2025-10-25", "to": "2025-10-28"}, "timeout_seconds": 600}`
)

var days = metering.Range{From: servertest.Time("2025-10-25T00:00:00+02:00"), To: servertest.Time("2025-10-28T00:00:00+01:00")}

// trap holds the first call that reaches a chosen exchange, and counts what that call sends afterwards.
type trap struct {
	at      func(sim.Exchange) bool
	call    atomic.Int64
	later   atomic.Int64
	open    chan struct{}
	release func()
}

func newTrap(at func(sim.Exchange) bool) *trap {
	open := make(chan struct{})
	return &trap{at: at, open: open, release: sync.OnceFunc(func() { close(open) })}
}

// inMidDay traps a meter's read with one day stored, and part of the next received.
func inMidDay(link uint16) *trap {
	var daysBegun atomic.Int64
	return newTrap(func(e sim.Exchange) bool {
		reading := e.Link == link && e.Type == readBlocks
		if reading && e.Poll == 0 {
			daysBegun.Add(1)
		}
		return reading && daysBegun.Load() >= 2 && e.Poll == 5
	})
}

func (tr *trap) caught() bool { return tr.call.Load() != 0 }

func (tr *trap) onExchange(ctx context.Context, e sim.Exchange) {
	switch {
	case tr.call.Load() == int64(e.Call):
		tr.later.Add(1)
	case tr.at(e) && tr.call.CompareAndSwap(0, int64(e.Call)):
		select {
		case <-tr.open:
		case <-ctx.Done():
		}
	}
}

// fleet is some lines in the middle of a batch, with commands queued behind it and schedules about to fire.
type fleet struct {
	t        *testing.T
	gateways []*servertest.Gateway
	traps    []*trap
	batch    metering.Batch
	accepted []metering.Command
}

// holdFleet has first make every call, so no other node may be running yet.
func holdFleet(t *testing.T, first node) *fleet {
	f := &fleet{t: t}
	for line := range lines {
		trap := inMidDay(2)
		gateway := servertest.StartGateway(t, sim.Options{OnExchange: trap.onExchange}, servertest.Meters(metersOnALine)...)
		f.traps, f.gateways = append(f.traps, trap), append(f.gateways, gateway)
		for link := 1; link <= metersOnALine; link++ {
			first.AddMeter(fmt.Sprint(line, "-", link), gateway.Address+"?timeout=5m", link, `"groups": ["fleet"]`)
		}
	}
	f.batch = first.SendBatch("fleet", readDays)
	defer func() {
		if t.Failed() {
			t.Logf("calls: %s\ncommands: %s", first.Do("GET /calls", "").Body, first.Do("GET /commands", "").Body)
		}
	}()
	for line, trap := range f.traps {
		servertest.Eventually(t, "the line is in mid-read", trap.caught)
		f.accepted = append(f.accepted, first.Send(fmt.Sprint(line, "-3"), readClock))
	}
	return f
}

// schedule adds schedules that fall due over the next seconds, several at a time.
func (f *fleet) schedule(n node) {
	for i := range schedules {
		// On a busy machine the time can pass before the node has read the request.
		servertest.Eventually(f.t, "the schedule is saved ahead of its time", func() bool {
			at := time.Now().Add(time.Duration(3+i/5) * time.Second).Truncate(time.Second).Format(time.RFC3339)
			reply := n.Do(fmt.Sprint("PUT /schedules/s", i), fmt.Sprintf(`{"at": %q, "meter": "0-1", "command": %s}`, at, readClock))
			if reply.Status != 201 && servertest.Decode[servertest.Problem](reply).Field != "at" {
				f.t.Fatalf("status %d: %s", reply.Status, reply.Body)
			}
			return reply.Status == 201
		})
	}
}

func (f *fleet) release() {
	for _, trap := range f.traps {
		trap.release()
	}
}

// wantAllDone checks that every command succeeds, every schedule fires once, and the data is exact.
func (f *fleet) wantAllDone(n node) {
	f.t.Helper()
	for _, command := range f.accepted {
		wantSucceeded(f.t, n.Await(command.ID))
	}
	if counts := n.AwaitBatch(f.batch.ID).Counts; counts[metering.Succeeded] != lines*metersOnALine {
		f.t.Errorf("the batch's counts: %v", counts)
	}
	for i := range schedules {
		var fired []metering.Batch
		servertest.Eventually(f.t, "the schedule has fired", func() bool {
			fired = servertest.All[metering.Batch](n.Client, fmt.Sprint("/batches?schedule=s", i))
			return len(fired) > 0
		})
		if counts := n.AwaitBatch(fired[0].ID).Counts; len(fired) != 1 || counts[metering.Succeeded] != 1 {
			f.t.Errorf("schedule s%d fired %d times, and the last ended as %v", i, len(fired), counts)
		}
	}
	for line, gateway := range f.gateways {
		for link := uint16(1); link <= metersOnALine; link++ {
			wantExact(f.t, n, fmt.Sprint(line, "-", link), gateway.Line, link)
		}
	}
}

func (f *fleet) wantOneCallerAtATime() {
	f.t.Helper()
	for line, gateway := range f.gateways {
		if callers := gateway.Stats().MostCallers; callers != 1 {
			f.t.Errorf("line %d had %d callers at once", line, callers)
		}
	}
}

func wantExact(t *testing.T, n node, meter string, line *sim.Line, link uint16) {
	t.Helper()
	got := servertest.All[metering.Interval](n.Client, "/meters/"+meter+"/intervals?period=15")
	if len(got) != 3*96+4 || !cmp.Equal(got, line.Intervals(link, 1, metering.Curve{Period: 15, Kind: metering.Increment}, days)) {
		t.Errorf("meter %s: its %d intervals are not the meter's", meter, len(got))
	}
	if revisions := servertest.All[metering.Revision](n.Client, "/meters/"+meter+"/revisions?limit=10"); len(revisions) > 0 {
		t.Errorf("meter %s: other values were stored on the way: %+v", meter, revisions)
	}
}

func wantSucceeded(t *testing.T, command metering.Command) {
	t.Helper()
	if command.Status != metering.Succeeded {
		t.Errorf("%s to %s is %s: %+v", command.Type, command.Meter, command.Status, command.Error)
	}
}

func callsBy(n node, name string) (calls []metering.Call) {
	for _, call := range servertest.All[metering.Call](n.Client, "/calls?limit=1000") {
		if call.Node == name {
			calls = append(calls, call)
		}
	}
	return calls
}
