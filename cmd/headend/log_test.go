package main

import (
	"archive/zip"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"headend/internal/server/servertest"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

type logEntry struct {
	Msg, Level, Version, Commit, Database, Address, Node, Reason, Variable, Nearest, Error string

	Format     int64
	FromFormat int64 `json:"from_format"`
}

// entries fails on a line that is not JSON.
func entries(t *testing.T, log string) (all []logEntry) {
	t.Helper()
	for line := range strings.Lines(log) {
		all = append(all, servertest.Parse[logEntry](t, []byte(line)))
	}
	return all
}

func TestLogHasTheStartItsWarningsAndTheStop(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const weakToken, weakPassword, weakKey = "tk9", "pw7", "xyxyxyxyxyxyxyxyxyxyxyxyxyxyxyxy"
		node := startProcess(t, "listening", []string{
			adminTokenVariable + "=" + weakToken, adminPasswordVariable + "=" + weakPassword, secretKeyVariable + "=" + weakKey,
			"HEADEND_ADMIN_PASWORD=" + weakPassword, "HEADEND_FAULT_NOISE=0.1", "HEADEND_TEST_POSTGRES=x", "HEADEND_VERSION=1",
		}, "serve", "--listen", "127.0.0.1:0", "--db", database, "--node", "north", "--log-format", "json")
		node.client(t, weakToken).Must(200, "GET /tokens", "")
		node.stop(t)

		log := entries(t, node.log.String())
		first, last := log[0], log[len(log)-1]
		if first.Msg != "starting" || first.Version == "" || first.Commit == "" || !strings.Contains(first.Database, "SQL") || !strings.Contains(first.Database, "/") ||
			first.Format != sqldb.FormatVersion() || first.Address != node.find(`127[0-9.:]+`) || first.Node != "north" {
			t.Errorf("the first entry: %+v", first)
		}
		stopping := slices.ContainsFunc(log, func(e logEntry) bool { return e.Msg == "stopping" && strings.Contains(e.Reason, "terminated") })
		if !stopping || last.Msg != "stopped" || last.Level != "INFO" {
			t.Errorf("the stop: %+v", log)
		}
		var warned []string
		for _, entry := range log {
			if entry.Variable != "" {
				warned = append(warned, entry.Variable)
			}
		}
		if want := slices.Concat([]string{"HEADEND_ADMIN_PASWORD", "HEADEND_VERSION"}, serverSecrets); !slices.Equal(warned, want) || log[1].Nearest != adminPasswordVariable {
			t.Errorf("warned of %v, want %v; %+v", warned, want, log[1])
		}
		for _, secret := range []string{weakToken, weakPassword, weakKey} {
			if strings.Contains(strings.ReplaceAll(node.log.String(), first.Database, ""), secret) {
				t.Errorf("the log has %s", secret)
			}
		}
	})
}

func TestRefusedStartIsLoggedAsJSONAndLeavesNoFile(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for _, c := range []struct{ flags, env, reason string }{
		{flags: "--listen " + taken.Addr().String(), reason: "choose another address"},
		{flags: "--tls-cert no.pem --tls-key no.pem", reason: "no such file"},
		{flags: "--allow-lines nowhere", reason: "--allow-lines"},
		{flags: "--log-level verbose", reason: "use debug, info, warn or error"},
		{flags: "--nonsense", reason: "unknown flag"},
		{env: secretKeyVariable + "=" + strings.Repeat("k", seal.ShortestSecretKey-1), reason: "32 characters or more"},
		{flags: "--db postgres://u:hunter2@hunter2@127.0.0.1:x/db", reason: "PGPASSWORD"},
		{flags: "--db postgres:/u:hunter2@127.0.0.1/db", reason: "PGPASSWORD"},
		{flags: "--db postgres://u:hunter2@127.0.0.1/db?sslmode=maybe&password=hunter2", reason: "sslmode"},
	} {
		folder, log := t.TempDir(), &strings.Builder{}
		run := exec.CommandContext(t.Context(), os.Args[0], strings.Fields("serve "+c.flags+" --log-format=json")...)
		run.Env, run.Stderr = append(strings.Fields(c.env), runAsProduct+"=1", "HEADEND_LISTEN=127.0.0.1:0", "HEADEND_DB="+filepath.Join(folder, "new.db")), log
		err := run.Run()
		all := entries(t, log.String())
		if last := all[len(all)-1]; err == nil || last.Level != "ERROR" || !strings.Contains(last.Error, c.reason) || strings.Contains(log.String(), "hunter2") {
			t.Errorf("%+v: %v, with %s", c, err, log)
		}
		if left, _ := os.ReadDir(folder); len(left) > 0 {
			t.Errorf("%+v left %v", c, left)
		}
	}
}

func TestMigrationIsLoggedOnce(t *testing.T) {
	t.Parallel()
	fixture, err := zip.OpenReader("../../internal/server/upkeep/testdata/format-5.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer fixture.Close()
	folder := t.TempDir()
	names, _ := fs.Glob(fixture, "*.db")
	if err := os.CopyFS(folder, fixture); err != nil || len(names) != 1 {
		t.Fatal(names, err)
	}
	// The wrong key ends the start after the migration, so none of the fixture's queued work runs.
	for _, want := range []bool{true, false} {
		run := exec.CommandContext(t.Context(), os.Args[0], "serve", "--listen", "127.0.0.1:0", "--db", filepath.Join(folder, names[0]), "--log-format", "json")
		run.Env = []string{runAsProduct + "=1", secretKeyVariable + "=not the key that the fixture was made with"}
		printed, _ := run.CombinedOutput()
		log := entries(t, string(printed))
		began := slices.ContainsFunc(log, func(e logEntry) bool { return e.FromFormat == 5 })
		ended := slices.ContainsFunc(log, func(e logEntry) bool { return e.Msg == "migrated the database" && e.Format == sqldb.FormatVersion() })
		if began != want || ended != want {
			t.Errorf("want a migration: %v, got %s", want, printed)
		}
	}
}

func TestDatabaseIsNamedWithoutItsPassword(t *testing.T) {
	for database, want := range map[string]string{
		"/var/lib/headend/headend.db":                              "SQLite /var/lib/headend/headend.db",
		"postgres://u:s3cret@db:5433/meters":                       "PostgreSQL u@db:5433/meters",
		"postgresql://u:s3cret%40x@a:1,b:2/meters":                 "PostgreSQL u@a:1,b:2/meters",
		"postgres://u@db:1/meters?password=s3cret":                 "PostgreSQL u@db:1/meters",
		"postgres://u@db:1/m?pass%77ord=s3cret&sslpassword=s3cret": "PostgreSQL u@db:1/m",
		"postgres://u:x@s3cret@db/meters":                          "left out",
		"postgres://u:1/s3cret@db/meters":                          "left out",
		"postgres://u:1?s3cret=x@db/meters":                        "left out",
		"postgres://db?password=x@s3cret":                          "left out",
		"postgres://db/meters&password=s3cret":                     "left out",
		"mysql://u:s3cret@db/meters":                               "left out",
		"u:s3cret@db/meters":                                       "left out",
		"host=db password = s3cret":                                "left out",
	} {
		if got, _ := describeDatabase(database); !strings.Contains(got, want) || strings.Contains(got, "s3cret") {
			t.Errorf("%s: got %q, want %q", database, got, want)
		}
	}
}
