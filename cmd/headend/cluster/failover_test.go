//go:build linux

package cluster_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// readyWithin is promised in docs/administering/postgresql.md.
const readyWithin = 30 * time.Second

// urlOf names servers by their sockets' folders, or as host:port.
func urlOf(hosts ...string) string {
	if strings.HasPrefix(hosts[0], "/") {
		return "postgres://postgres@/postgres?host=" + strings.Join(hosts, ",")
	}
	return "postgres://postgres@" + strings.Join(hosts, ",") + "/postgres?sslmode=prefer"
}

// muteHost accepts connections, and never answers.
func muteHost(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener.Addr().String()
}

func unfiltered(to io.Writer) io.Writer { return to }

// wantWorkOn checks that the node hears of jobs from that standby, and runs them.
func (n node) wantWorkOn(server *postgres, meter string) {
	n.t.Helper()
	sent := n.Run(meter, readClock)
	n.AwaitFreeLines()
	if status := server.ask("SELECT status FROM commands WHERE id = '" + sent.ID + "'"); status != "succeeded" {
		n.t.Errorf("on the server that takes writes, the command is %q", status)
	}
	servertest.Eventually(n.t, "the node listens", func() bool { return strings.Contains(server.log.String(), `LISTEN "public.river_insert"`) })
}

func TestStandbyPromotedInMidBatchLosesNothingThatItHad(t *testing.T) {
	t.Parallel()
	for _, fate := range []string{"killed", "frozen"} {
		t.Run(fate, func(t *testing.T) {
			t.Parallel()
			primary, between := startPostgres(t), &network{}
			standby := primary.startStandby()
			url := urlOf(primary.folder, standby.folder)
			if fate == "frozen" {
				url = urlOf(relay(t, primary, between.gate), muteHost(t), relay(t, standby, unfiltered)) + "&target_session_attrs=read-write"
			}
			a := startNode(t, "a", url)
			fleet := holdFleet(t, a)
			fleet.schedule(a)
			standby.catchUpWith(primary)

			began := time.Now()
			if fate == "frozen" {
				between.Lock()
				defer between.Unlock()
			}
			primary.crash()
			fleet.release()
			servertest.Eventually(t, "the node is not ready", func() bool { return a.Plain("GET /readyz", "").Status == 503 })
			standby.promote()
			if a.awaitReady(); time.Since(began) > readyWithin {
				t.Errorf("the node was ready after %s", time.Since(began))
			}
			t.Logf("ready %s after the primary was %s", time.Since(began), fate)
			fleet.wantAllDone(a)
			fleet.wantOneCallerAtATime()
			a.wantWorkOn(standby, "0-1")
			a.awaitLog("moved to another PostgreSQL server")
		})
	}
}

func TestNodeUsesOnlyTheHostThatTakesWrites(t *testing.T) {
	t.Parallel()
	first := startPostgres(t)
	second := first.startStandby()
	one, other := relay(t, first, unfiltered), relay(t, second, unfiltered)
	a := startNode(t, "a", urlOf(muteHost(t), other, one))
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	wantSucceeded(t, a.Run("m", readClock))
	a.AwaitFreeLines()

	// The first is demoted with its connections open.
	first.ask("ALTER SYSTEM SET default_transaction_read_only = on")
	first.ask("SELECT pg_reload_conf()")
	a.wantOutage("m", "read-only")
	a.Must(200, "GET /meters/m", "")
	second.catchUpWith(first)
	second.promote()
	a.awaitReady()
	a.wantWorkOn(second, "m")

	// With no primary, the node does not settle for what can only be read.
	second.crash()
	a.wantOutage("m", "database")
	wantUnavailable(t, a.Do("GET /meters/m", ""), "database")
	second.start()
	a.awaitReady()
	a.wantWorkOn(second, "m")

	// The old primary takes writes again, as if nothing had happened.
	a.kill()
	first.ask("ALTER SYSTEM RESET default_transaction_read_only")
	first.ask("SELECT pg_reload_conf()")
	first.await("it takes writes", "current_setting('transaction_read_only') = 'off'")
	startNode(t, "a", urlOf(one, other)).wantWorkOn(second, "m")
}

func TestNodeLeavesAHostWhoseNewConnectionsAreReadOnly(t *testing.T) {
	t.Parallel()
	first := startPostgres(t)
	second := first.startStandby()
	a := startNode(t, "a", urlOf(first.folder, second.folder))
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	second.catchUpWith(first)
	second.promote()
	first.ask("ALTER DATABASE postgres SET default_transaction_read_only = on")
	// Only the connection that pings the server is left.
	first.ask("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' AND query NOT LIKE '%pg_backend_pid()%' AND query NOT LIKE '%pg_walfile_name%'")
	a.awaitLog("moved to another PostgreSQL server")
	a.awaitReady()
	a.wantWorkOn(second, "m")
}

func TestFeedSkipsNothingAfterAFailover(t *testing.T) {
	t.Parallel()
	for _, promoted := range []bool{false, true} {
		t.Run(fmt.Sprint("promoted=", promoted), func(t *testing.T) {
			t.Parallel()
			primary := startPostgres(t)
			standby := primary.startStandby()
			n := startNode(t, "a", urlOf(primary.folder, standby.folder))
			gateway := servertest.StartGateway(t, sim.Options{}, servertest.Meters(3)...)
			for i, meter := range []string{"m1", "m2", "m3"} {
				n.AddMeter(meter, gateway.Address, i+1)
			}
			follow := func(cursor string) (meters []string, next string) {
				page := servertest.Get[metering.ChangePage](n.Client, "/changes?cursor="+cursor)
				for _, change := range page.Items {
					meters = append(meters, change.Meter)
				}
				return slices.Compact(meters), page.Cursor
			}
			wantSucceeded(t, n.Run("m1", readDays))
			_, shared := follow("now")
			n.AwaitFreeLines()
			standby.catchUpWith(primary)
			standby.crash()
			wantSucceeded(t, n.Run("m2", readDays))
			_, lost := follow(shared)

			// The node stays up, and remembers the history that is gone.
			primary.crash()
			if !promoted {
				// Like a restored copy, it goes on in the same timeline.
				check(t, os.Remove(standby.folder+"/standby.signal"))
			}
			if standby.start(); promoted {
				standby.promote()
			}
			servertest.Eventually(t, "the node reads the feed again", func() bool { return n.Do("GET /changes", "").Status == 200 })
			n.awaitReady()
			wantSucceeded(t, n.Run("m3", readDays))
			wantSucceeded(t, n.Run("m2", readDays))
			if meters, _ := follow(shared); !slices.Equal(meters, []string{"m3", "m2"}) {
				t.Errorf("a cursor that the standby knew of gives %v", meters)
			}
			if reply := n.Must(409, "GET /changes?cursor="+lost, ""); !strings.Contains(string(reply.Body), "failover") {
				t.Errorf("the refusal: %s", reply.Body)
			}
			if reply := n.SOAP("ListChanges", "<cursor>"+lost+"</cursor>"); reply.Element("code") != "conflict" {
				t.Errorf("by SOAP: %.500s", reply.Body)
			}
		})
	}
}
