//go:build linux

package cluster_test

import (
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// awaitInBackground starts a request that waits for a command, and gives a function that waits for its reply.
func awaitInBackground(n node, command metering.Command) func() servertest.Reply {
	var waiter sync.WaitGroup
	var reply servertest.Reply
	waiter.Go(func() { reply = n.Do("GET /commands/"+command.ID+"?wait=true", "") })
	servertest.Eventually(n.t, "the request is waiting", func() bool { return n.Metrics()["headend_waiting_requests"] == 1 })
	return func() servertest.Reply { waiter.Wait(); return reply }
}

func TestNodesFailLoudlyWhilePostgresIsDownAndRecoverByThemselves(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	a := startNode(t, "a", database.url)
	fleet := holdFleet(t, a)
	b := startNode(t, "b", database.url)
	viewer, waiting := b.As(metering.Viewer), awaitInBackground(b, fleet.accepted[0])
	fleet.schedule(b)

	database.crash()
	fleet.release()
	a.wantOutage("0-1", "cannot be reached")
	b.wantOutage("0-1", "cannot be reached")
	wantUnavailable(t, viewer.Do("GET /meters", ""), "cannot be reached")
	wantUnavailable(t, waiting(), fleet.accepted[0].ID+" is not lost")

	database.start()
	a.awaitReady()
	b.awaitReady()
	fleet.wantAllDone(b)
	fleet.wantOneCallerAtATime()
	wantSucceeded(t, a.Run("1-1", readClock))
	a.kill()
	wantSucceeded(t, b.Run("1-1", readClock))
	if polls := strings.Count(a.log.String(), "Error fetching jobs"); polls > 5 {
		t.Errorf("the outage filled the log with %d failed polls", polls)
	}
}

// network lies between a node and PostgreSQL. While it is locked it carries nothing, and closes nothing.
type network struct{ sync.RWMutex }

type gatedWriter struct {
	io.Writer
	network *network
}

func (w gatedWriter) Write(data []byte) (int, error) {
	w.network.RLock()
	defer w.network.RUnlock()
	return w.Writer.Write(data)
}

func (n *network) gate(to io.Writer) io.Writer { return gatedWriter{to, n} }

// relay carries connections to PostgreSQL, with each direction's bytes written through the filter.
func relay(t *testing.T, database *postgres, filter func(io.Writer) io.Writer) (host string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	carry := func(to net.Conn, from io.Reader) {
		_, _ = io.Copy(filter(to), from)
		// A close is held back like any other traffic.
		_, _ = filter(to).Write(nil)
		to.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("unix", database.folder+"/.s.PGSQL.5432"); err == nil {
				go carry(far, near)
				go carry(near, far)
			} else {
				go carry(near, strings.NewReader(""))
			}
		}
	}()
	return listener.Addr().String()
}

func TestNodeCutOffFromPostgresHangsUpAndSaysSo(t *testing.T) {
	t.Parallel()
	database, between := startPostgres(t), &network{}
	a := startNode(t, "a", urlOf(relay(t, database, between.gate)))
	fleet := holdFleet(t, a)
	b := startNode(t, "b", database.url)
	fleet.schedule(b)

	between.Lock()
	wantUnavailable(t, a.Do("POST /meters/0-1/commands", readClock), "cannot be reached")
	a.wantOutage("0-1", "cannot be reached")
	fleet.wantAllDone(b)
	fleet.wantOneCallerAtATime()

	between.Unlock()
	b.kill()
	a.awaitReady()
	wantSucceeded(t, a.Run("1-1", readClock))
}

// limitFiles stands in for a disk: the node can write no file beyond that size.
func (n node) limitFiles(size uint64) {
	n.t.Helper()
	check(n.t, unix.Prlimit(n.process.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil))
}

func TestFullDiskFailsLoudlyLosesNothingAndClearsByItself(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	a := startNode(t, "a", database)
	fleet := holdFleet(t, a)
	fleet.schedule(a)
	waiting := awaitInBackground(a, fleet.accepted[0])

	// The disk fills under writes that share their transactions.
	journal, err := os.Stat(database + "-wal")
	check(t, err)
	a.limitFiles(min(uint64(journal.Size())+512<<10, 3<<20))
	var senders sync.WaitGroup
	var mu sync.Mutex
	for range 8 {
		senders.Go(func() {
			for range 1000 {
				reply := a.Do("POST /meters/1-1/commands", readClock)
				if reply.Status != 202 {
					wantUnavailable(t, reply, "disk is full")
					return
				}
				mu.Lock()
				fleet.accepted = append(fleet.accepted, servertest.Decode[metering.Command](reply))
				mu.Unlock()
			}
			t.Error("the disk never filled")
		})
	}
	senders.Wait()
	a.limitFiles(0)
	fleet.release()
	a.wantOutage("0-1", "disk is full")
	wantUnavailable(t, waiting(), "disk is full")
	a.Must(200, "GET /meters/0-1/intervals", "")
	a.awaitLog("does not take writes")

	a.limitFiles(unix.RLIM_INFINITY)
	a.awaitReady()
	fleet.wantAllDone(a)
	a.awaitLog("takes writes again")
	a.kill()
	fleet.wantAllDone(startNode(t, "a", database))
}

func TestSQLiteFileThatIsGoneTakesNoCommands(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	a := startNode(t, "a", database)
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	check(t, os.Rename(database, database+".moved"))
	a.wantOutage("m", "deleted, moved or replaced")
	check(t, os.Rename(database+".moved", database))
	a.awaitReady()
	wantSucceeded(t, a.Run("m", readClock))
}

func TestNodeThatSleptThroughAKeyRotationIsNotReady(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	a := startNode(t, "a", database.url)
	// A rotation is refused while a node seems to be running.
	const seemsToRun = `EXISTS (SELECT 1 FROM river_leader WHERE expires_at > now())`
	database.await("the node counts as running", seemsToRun)
	a.signal(syscall.SIGSTOP)
	database.await("the node counts as gone", "NOT "+seemsToRun)
	rotation := exec.Command(a.process.Path, "rotate-key", "--db", database.url)
	rotation.Env = append(a.process.Environ(), "HEADEND_NEW_SECRET_KEY=another "+storetest.SecretKey)
	check(t, run(rotation))
	a.signal(syscall.SIGCONT)
	servertest.Eventually(t, "the node is not ready", func() bool { return a.Plain("GET /readyz", "").Status != 200 })
	wantUnavailable(t, a.Plain("GET /readyz", ""), "has been rotated")
}
