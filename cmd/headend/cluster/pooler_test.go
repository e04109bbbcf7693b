//go:build linux

package cluster_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"headend/internal/iec102/sim"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// startPooler puts PgBouncer before the database, on a socket in the same folder. What settings leaves out is at its default.
func (p *postgres) startPooler(settings string) (url string) {
	p.t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			p.t.Skip("PgBouncer is absent: install pgbouncer")
		}
	}
	port := 6432 + clusters.Add(1)
	file := fmt.Sprint(p.folder, "/pooler-", port)
	check(p.t, os.WriteFile(file, fmt.Appendf(nil,
		"[databases]\npostgres = host=%s user=postgres\n[pgbouncer]\nunix_socket_dir = %[1]s\nlisten_port = %d\nauth_type = any\n%s\n", p.folder, port, settings), 0o644))
	pooler := asDatabaseUser(program, "-q", file)
	pooler.SysProcAttr.Pdeathsig = syscall.SIGKILL
	check(p.t, pooler.Start())
	p.t.Cleanup(func() { _ = pooler.Process.Kill(); _ = pooler.Wait() })
	url = fmt.Sprint(p.url, "&port=", port)
	awaitServer(p.t, url)
	return url
}

func TestNodesWorkBehindPgBouncerInSessionMode(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	database.ask("CREATE SCHEMA ours")
	url := database.startPooler("") + "&search_path=ours"
	a := startNode(t, "a", url)
	fleet := holdFleet(t, a)
	b := startNode(t, "b", url)
	fleet.schedule(b)
	fleet.release()
	// The two nodes now want more connections than the pool has.
	var clients sync.WaitGroup
	for i := range 60 {
		clients.Go(func() { wantSucceeded(t, []node{a, b}[i%2].Run(fmt.Sprint(i%lines, "-1"), readClock)) })
	}
	clients.Wait()
	fleet.wantAllDone(b)
	fleet.wantOneCallerAtATime()
	if meters := database.ask("SELECT COUNT(*) FROM ours.meters"); meters != fmt.Sprint(lines*metersOnALine) {
		t.Errorf("the URL's schema has %s meters", meters)
	}
}

func TestFrozenNodesLocksAreFreedBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	a := startNode(t, "a", database.startPooler(""))
	// The node's write waits for this lock, and gets it once the node is frozen.
	holder, err := pgconn.Connect(t.Context(), database.url)
	check(t, err)
	check(t, holder.Exec(t.Context(), "BEGIN; LOCK meter_groups IN EXCLUSIVE MODE").Close())
	client, err := net.Dial("tcp", strings.TrimPrefix(a.URL, "http://"))
	check(t, err)
	defer client.Close()
	_, err = fmt.Fprintf(client, "PUT /api/v1/groups/g HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer %s\r\nContent-Length: 2\r\n\r\n{}", a.Token)
	check(t, err)
	const locks = "FROM pg_locks WHERE relation = 'meter_groups'::regclass AND mode = 'RowExclusiveLock'"
	database.await("the node waits for the lock", "SELECT COUNT(*) > 0 "+locks)
	a.signal(syscall.SIGSTOP)
	check(t, holder.Close(t.Context()))
	database.await("the frozen node has the lock", "SELECT bool_or(granted) "+locks)
	database.await("it has lost the lock", "SELECT COUNT(*) = 0 "+locks)
}

func TestEverySubcommandTakesSessionModeAndRefusesTheOthers(t *testing.T) {
	t.Parallel()
	database, file := startPostgres(t), storetest.SQLite(t)
	a := startNode(t, "a", file)
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	a.kill()
	headend := func(arguments ...string) error {
		command := exec.Command(a.process.Path, arguments...)
		command.Env = append(a.process.Environ(), "HEADEND_NEW_SECRET_KEY=another "+storetest.SecretKey)
		return run(command)
	}
	for _, settings := range []string{
		"pool_mode = transaction", "pool_mode = statement", "pool_mode = transaction\ndefault_pool_size = 1",
		"pool_mode = transaction\nmin_pool_size = 2\nserver_round_robin = 1",
	} {
		url := database.startPooler(settings)
		for _, arguments := range [][]string{{"serve", "--listen", "127.0.0.1:0", "--db", url}, {"move", "--db", file, "--postgres", url}, {"rotate-key", "--db", url}} {
			if err := headend(arguments...); err == nil || !strings.Contains(err.Error(), "set its pool_mode to session") {
				t.Errorf("%s, with %q: %v", arguments[0], settings, err)
			}
		}
	}
	url := database.startPooler("")
	check(t, headend("move", "--db", file, "--postgres", url))
	check(t, headend("rotate-key", "--db", url))
	if moved := database.ask("SELECT id FROM meters"); moved != "m" {
		t.Errorf("the meter that was moved: %q", moved)
	}
}
