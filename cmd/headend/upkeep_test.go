package main

import (
	"database/sql"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// wantExit runs headend as a process of its own, to its end.
func wantExit(t *testing.T, status int, said string, env []string, arguments ...string) {
	t.Helper()
	run := exec.CommandContext(t.Context(), os.Args[0], arguments...)
	run.Env = append([]string{runAsProduct + "=1"}, env...)
	printed, _ := run.CombinedOutput()
	if got := run.ProcessState.ExitCode(); got != status || !strings.Contains(string(printed), said) {
		t.Fatalf("%q: status %d, want %d and %q: %s", arguments, got, status, said, printed)
	}
}

func TestMeterIsStillReadAfterBackupRotationRestoreAndMove(t *testing.T) {
	t.Parallel()
	database, backup := storetest.SQLite(t), storetest.SQLite(t)
	env := []string{"HEADEND_DB=" + database, "HEADEND_LISTEN=127.0.0.1:0", "HEADEND_ADMIN_TOKEN=token"}
	serveAndRead := func(env ...string) {
		server := startProcess(t, "listening", env, "serve")
		servertest.Result[metering.Identity](server.client(t, "token"), "m", `{"type": "read_identity"}`)
		server.kill()
	}
	server := startProcess(t, "listening", env, "serve")
	server.client(t, "token").AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	wantExit(t, 0, "(meters: 1)", env, "backup", backup)
	wantExit(t, 1, "in use by another headend; stop that one first\n", env, "restore", backup, "--replace")
	wantExit(t, 0, "ready", nil, "health", "--listen", server.find(`127\.0\.0\.1:\d+`))
	server.kill()

	oldKey := "HEADEND_SECRET_KEY=" + strings.TrimSpace(readFile(t, database+".key"))
	wantExit(t, 0, "values encrypted anew: 1", env, "rotate-key")
	wantExit(t, 1, "not the secret key", append(env, oldKey), "serve")
	serveAndRead(env...)

	wantExit(t, 0, "What was there is now in", env, "restore", backup, "--replace")
	serveAndRead(env...)

	t.Run("postgres", func(t *testing.T) {
		target := storetest.Postgres(t)
		wantExit(t, 0, " 1 meters", env, "move", "--postgres", target)
		serveAndRead(append(env, oldKey, "HEADEND_DB="+target)...)
	})

	db, err := sql.Open("sqlite3", database)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`); err != nil {
		t.Fatal(err)
	}
	wantExit(t, 1, "its format is version 9999", env, "serve")
}

func TestHealthFailsWithTheServersReasonEvenOverTLS(t *testing.T) {
	t.Parallel()
	unready := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, r.URL.Path+" says the disk is full", http.StatusServiceUnavailable)
	}))
	defer unready.Close()
	everywhere := strings.Replace(unready.Listener.Addr().String(), "127.0.0.1", "0.0.0.0", 1)
	wantExit(t, 1, "/readyz says the disk is full", []string{"HEADEND_LISTEN=" + everywhere, "HEADEND_TLS_CERT=cert.pem"}, "health")
}

func TestVersionNamesTheCommitOrSaysWhyNot(t *testing.T) {
	commit := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123abc"}, {Key: "vcs.time", Value: "2026-06-10T08:00:00Z"}}
	for want, settings := range map[string][]debug.BuildSetting{
		"headend v1.2.3\ncommit 0123abc of 2026-06-10T08:00:00Z\n": commit,
		"Z, with uncommitted changes\n":                            append(commit, debug.BuildSetting{Key: "vcs.modified", Value: "true"}),
		"commit unknown: Go records it only with -buildvcs":        nil,
	} {
		if got := describeBuild(&debug.BuildInfo{Main: debug.Module{Version: "v1.2.3"}, Settings: settings}).String(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}
