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

	"github.com/jackc/pgx/v5"

	"headend/internal/server/servertest"
)

var clusters atomic.Int64

// postgres is a server of one test's own, reached only through a socket in its folder.
type postgres struct {
	t           *testing.T
	folder, url string
	process     *exec.Cmd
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
	p := &postgres{t: t, folder: fmt.Sprint(empty, "-", clusters.Add(1))}
	p.url = "postgres://postgres@/postgres?host=" + p.folder
	check(t, run(asDatabaseUser("cp", "-a", empty, p.folder)))
	t.Cleanup(p.crash)
	p.start()
	return p
}

func (p *postgres) start() {
	p.t.Helper()
	p.process = asDatabaseUser(filepath.Join(postgresPrograms(), "postgres"), "-D", p.folder, "-k", p.folder, "-c", "listen_addresses=", "-c", "fsync=off",
		"-c", "shared_buffers=16MB", "-c", "jit=off", "-c", "autovacuum=off")
	check(p.t, p.process.Start())
	servertest.Eventually(p.t, "PostgreSQL answers", func() bool {
		conn, err := pgx.Connect(p.t.Context(), p.url)
		return err == nil && conn.Close(p.t.Context()) == nil
	})
}

// crash stops the server with no checkpoint, so that it recovers from its log at the next start.
func (p *postgres) crash() {
	if p.process != nil && p.process.Process != nil {
		_ = p.process.Process.Signal(syscall.SIGQUIT)
		_ = p.process.Wait()
	}
}
