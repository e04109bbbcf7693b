//go:build linux

package cluster_test

import (
	"net"
	"strings"
	"sync"
	"syscall"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/line/modemsim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestKilledNodesWorkIsFinishedByAnother(t *testing.T) {
	t.Parallel()
	database := startPostgres(t).url
	a := startNode(t, "a", database)
	fleet := holdFleet(t, a)
	b := startNode(t, "b", database)
	fleet.schedule(b)
	a.kill()
	fleet.wantAllDone(b)
	fleet.wantOneCallerAtATime()
}

func TestKilledNodeFinishesItsWorkOnSQLiteWhenItStartsAgain(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	a := startNode(t, "a", database)
	fleet := holdFleet(t, a)
	fleet.schedule(a)
	a.kill()
	fleet.wantAllDone(startNode(t, "a", database))
	fleet.wantOneCallerAtATime()
}

func TestNodeFrozenPastItsLeaseSendsAndStoresNothingMore(t *testing.T) {
	t.Parallel()
	database := startPostgres(t).url
	a := startNode(t, "a", database)
	fleet := holdFleet(t, a)
	// This call lacks only its last reply, so on thawing it has a whole result to store.
	atTheEnd := newTrap(func(e sim.Exchange) bool { return e.Type == closeSession && e.Poll == 1 })
	fleet.traps = append(fleet.traps, atTheEnd)
	a.AddMeter("nearly", servertest.StartGateway(t, sim.Options{OnExchange: atTheEnd.onExchange}, sim.NewMeter(1)).Address+"?timeout=5m", 1)
	nearlyDone := a.Send("nearly", readClock)
	servertest.Eventually(t, "the clock has been read", atTheEnd.caught)
	b := startNode(t, "b", database)
	fleet.schedule(b)

	a.signal(syscall.SIGSTOP)
	wantSucceeded(t, b.Await(nearlyDone.ID))
	fleet.wantAllDone(b)
	stored := func() (text string) {
		for _, path := range []string{"/commands?limit=1000", "/changes?limit=1000", "/meters", "/meters/nearly/snapshots?kind=clock", "/commands/" + nearlyDone.ID + "/trace"} {
			text += string(b.Must(200, "GET "+path, "").Body)
		}
		return text
	}
	before := stored()
	fleet.release()
	a.signal(syscall.SIGCONT)
	servertest.Eventually(t, "the thawed node has hung up", func() bool { return len(callsBy(b, "a")) == len(fleet.traps) })
	if stored() != before {
		t.Error("the thawed node stored something")
	}
	for line, trap := range fleet.traps {
		if frames := trap.later.Load(); frames > 0 {
			t.Errorf("the thawed node sent %d frames on line %d", frames, line)
		}
	}

	b.kill()
	wantSucceeded(t, a.Run("nearly", readClock))
}

func TestSIGTERMClosesCallsPolitelyAndRequeuesTheirWork(t *testing.T) {
	t.Parallel()
	database := startPostgres(t).url
	a := startNode(t, "a", database)
	fleet := holdFleet(t, a)
	dialled, heard := inMidDay(1), &servertest.LogBuffer{}
	modem := servertest.StartGateway(t, sim.Options{OnExchange: dialled.onExchange, Modem: &modemsim.Modem{
		NoGuard:   true,
		OnCommand: func(command string) { _, _ = heard.Write([]byte(command + " ")) },
	}}, sim.NewMeter(1))
	a.Must(201, "PUT /modem-pools/gsm", `{"modems": ["`+modem.Address+`"]}`)
	a.AddMeter("far", "modem://gsm/600111222?pause=0s&linger=0s&timeout=5m", 1)
	var waiter sync.WaitGroup
	var cutShort metering.Command
	waiter.Go(func() {
		cutShort = servertest.Decode[metering.Command](a.Must(202, "POST /meters/far/commands?wait=true", readDays))
	})
	servertest.Eventually(t, "the modem's call is in mid-read", dialled.caught)

	a.signal(syscall.SIGTERM)
	waiter.Wait()
	servertest.Eventually(t, "the node takes no more requests", func() bool {
		conn, err := net.Dial("tcp", strings.TrimPrefix(a.URL, "http://"))
		return err != nil || conn.Close() != nil
	})
	fleet.release()
	dialled.release()
	check(t, a.process.Wait())
	for line, gateway := range append(fleet.gateways, modem) {
		if requests := gateway.Stats().Requests; requests[closeSession] != requests[openSession] {
			t.Errorf("line %d: %d sessions were opened, and %d closed", line, requests[openSession], requests[closeSession])
		}
	}
	servertest.Eventually(t, "the modem is told to hang up", func() bool { return strings.HasSuffix(heard.String(), "ATH0 ") })
	if !strings.HasSuffix(heard.String(), "ATD600111222 +++ ATH0 ") {
		t.Errorf("the modem heard: %s", heard)
	}

	b := startNode(t, "b", database)
	if calls := callsBy(b, "a"); len(calls) != lines+1 {
		t.Errorf("%d calls were recorded and their lines freed, want %d", len(calls), lines+1)
	}
	fleet.schedule(b)
	fleet.wantAllDone(b)
	fleet.wantOneCallerAtATime()
	wantSucceeded(t, b.Await(cutShort.ID))
	wantExact(t, b, "far", modem.Line, 1)
	// After a crash, going on would count as a second attempt.
	for _, command := range servertest.All[metering.Command](b.Client, "/commands?type=read_curve") {
		if command.Attempts != 1 {
			t.Errorf("the read of %s took %d attempts", command.Meter, command.Attempts)
		}
	}
}
