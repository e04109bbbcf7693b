//go:build linux

package cluster_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"headend/internal/server/servertest"
)

var clusters atomic.Int64

// postgres is a server of one test's own, reached only through a socket in its folder.
type postgres struct {
	t           *testing.T
	folder, url string
	process     *exec.Cmd
	// log is what the server has said since it last started.
	log *servertest.LogBuffer
}

// postgresPrograms finds their folder. Debian keeps them off the path.
var postgresPrograms = sync.OnceValue(func() string {
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil {
		// It may be a link, with none beside it for the other programs.
		target, _ := filepath.EvalSymlinks(onPath)
		found = append(found, target)
	}
	if len(found) == 0 {
		return ""
	}
	return filepath.Dir(found[len(found)-1])
})

// asDatabaseUser is needed because PostgreSQL refuses to run as root.
func asDatabaseUser(program string, arguments ...string) *exec.Cmd {
	command := exec.Command(program, arguments...)
	command.Dir, command.SysProcAttr = "/", &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if owner, err := user.Lookup("postgres"); err == nil && os.Getuid() == 0 {
		uid, _ := strconv.Atoi(owner.Uid)
		gid, _ := strconv.Atoi(owner.Gid)
		command.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	return command
}

func run(command *exec.Cmd) error {
	if printed, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", command, err, printed)
	}
	return nil
}

// emptyCluster is made once, and copied for each test.
var emptyCluster = sync.OnceValues(func() (string, error) {
	home := filepath.Join(scratch, "postgres")
	err := errors.Join(os.Chmod(scratch, 0o711), os.Mkdir(home, 0o700))
	initdb := asDatabaseUser(filepath.Join(postgresPrograms(), "initdb"), "--no-sync", "--wal-segsize=1", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale", "C", home+"/empty")
	if owner := initdb.SysProcAttr.Credential; owner != nil {
		err = errors.Join(err, os.Chown(home, int(owner.Uid), int(owner.Gid)))
	}
	return home + "/empty", errors.Join(err, run(initdb))
})

func startPostgres(t *testing.T) *postgres {
	t.Helper()
	if postgresPrograms() == "" {
		t.Skip("PostgreSQL is absent: install its server, so that initdb can be found")
	}
	empty, err := emptyCluster()
	check(t, err)
	p := newPostgres(t, empty)
	check(t, run(asDatabaseUser("cp", "-a", empty, p.folder)))
	p.start()
	return p
}

func newPostgres(t *testing.T, beside string) *postgres {
	p := &postgres{t: t, folder: fmt.Sprint(beside, "-", clusters.Add(1))}
	p.url = urlOf(p.folder)
	t.Cleanup(p.crash)
	return p
}

// startStandby starts a copy that streams from the server, and logs every statement.
func (p *postgres) startStandby() *postgres {
	p.t.Helper()
	standby := newPostgres(p.t, p.folder)
	check(p.t, run(asDatabaseUser(filepath.Join(postgresPrograms(), "pg_basebackup"),
		"-h", p.folder, "-U", "postgres", "-D", standby.folder, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")))
	check(p.t, os.Remove(standby.folder+"/.s.PGSQL.5432.lock"))
	standby.start()
	standby.ask("ALTER SYSTEM SET log_statement = 'all'")
	standby.ask("SELECT pg_reload_conf()")
	return standby
}

func (p *postgres) catchUpWith(primary *postgres) {
	p.t.Helper()
	p.await("the standby has caught up", "SELECT pg_last_wal_replay_lsn() >= '"+primary.ask("SELECT pg_current_wal_flush_lsn()")+"'")
}

func (p *postgres) promote() {
	p.t.Helper()
	p.await("the standby is promoted", "SELECT pg_promote()")
}

// ask runs a statement, and gives the first value that it returns, if any.
func (p *postgres) ask(statement string) string {
	p.t.Helper()
	conn, err := pgconn.Connect(p.t.Context(), p.url)
	check(p.t, err)
	defer conn.Close(p.t.Context())
	results, err := conn.Exec(p.t.Context(), statement).ReadAll()
	if check(p.t, err); len(results[0].Rows) == 0 {
		return ""
	}
	return string(results[0].Rows[0][0])
}

func (p *postgres) await(what, condition string) {
	p.t.Helper()
	servertest.Eventually(p.t, what, func() bool {
		// Each question starts a process, so they are kept few.
		return p.ask("SELECT ("+condition+"), pg_sleep(0.1)") == "t"
	})
}

func (p *postgres) start() {
	p.t.Helper()
	p.process = asDatabaseUser(filepath.Join(postgresPrograms(), "postgres"), "-D", p.folder, "-k", p.folder, "-c", "listen_addresses=", "-c", "fsync=off",
		"-c", "shared_buffers=16MB", "-c", "jit=off", "-c", "autovacuum=off", "-c", "wal_keep_size=64MB")
	p.log = &servertest.LogBuffer{}
	p.process.Stderr = p.log
	check(p.t, p.process.Start())
	awaitServer(p.t, p.url)
}

func awaitServer(t *testing.T, url string) {
	t.Helper()
	servertest.Eventually(t, "the server answers", func() bool {
		conn, err := pgconn.Connect(t.Context(), url)
		return err == nil && conn.Close(t.Context()) == nil
	})
}

// crash stops the server with no checkpoint, so that it recovers from its log at the next start.
func (p *postgres) crash() {
	if p.process != nil && p.process.Process != nil {
		_ = p.process.Process.Signal(syscall.SIGQUIT)
		_ = p.process.Wait()
	}
}
