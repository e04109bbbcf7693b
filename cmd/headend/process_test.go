package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

// runAsProduct makes the test binary act as headend itself.
const runAsProduct = "TEST_RUN_AS_HEADEND"

func TestMain(m *testing.M) {
	if os.Getenv(runAsProduct) != "" {
		main()
		return
	}
	// The benchmark starts this binary again, and passes its environment on.
	_ = os.Setenv(runAsProduct, "1")
	os.Exit(m.Run())
}

type process struct {
	*exec.Cmd
	// printed is its output up to the line that was waited for.
	printed string
	log     *servertest.LogBuffer
}

// startProcess runs headend, in a zone far from Spain's, until it prints a line that holds ready.
func startProcess(t *testing.T, ready string, env []string, arguments ...string) process {
	t.Helper()
	return startProcessIn(t, "", ready, env, arguments...)
}

func startProcessIn(t *testing.T, folder, ready string, env []string, arguments ...string) process {
	t.Helper()
	product, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	p := process{Cmd: exec.Command(product, arguments...), log: &servertest.LogBuffer{}}
	p.Dir = folder
	p.Env, p.Stderr = append([]string{runAsProduct + "=1", "TZ=Pacific/Auckland", "TMPDIR=" + t.TempDir()}, env...), io.MultiWriter(p.log, t.Output())
	out, err := p.StdoutPipe()
	if err == nil {
		err = p.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.kill)
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if p.printed += lines.Text() + "\n"; strings.Contains(lines.Text(), ready) {
			go func() { _, _ = io.Copy(io.Discard, out) }()
			return p
		}
	}
	t.Fatalf("it ended after printing: %s", p.printed)
	return p
}

func (p process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func (p process) find(pattern string) string {
	return regexp.MustCompile(pattern).FindString(p.printed)
}

func (p process) client(t *testing.T, token string) servertest.Client {
	return servertest.NewClient(t, p.find(`http://[0-9.:]+`), token)
}

func TestFirstStartShowsATokenOnce(t *testing.T) {
	t.Parallel()
	env := []string{"HEADEND_DB=" + storetest.SQLite(t), "HEADEND_LISTEN=127.0.0.1:0"}
	first := startProcess(t, "listening", env, "serve")
	token := first.find(`he_\w+`)
	first.kill()
	second := startProcess(t, "listening", env, "serve")
	if second.find(`he_\w+`) != "" {
		t.Errorf("the second start printed %s", second.printed)
	}
	second.client(t, token).Must(200, "GET /tokens", "")
}

const metersOnALine = 3

func TestBatchAndCommandSurviveSIGKILL(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const lines, readBlocks = 3, 190
		env := []string{"HEADEND_ADMIN_TOKEN=token", "HEADEND_SECRET_KEY=" + storetest.SecretKey}
		serve := func() process {
			return startProcess(t, "listening", env, "serve", "--listen", "127.0.0.1:0", "--db", database)
		}
		doomed := serve()
		client := doomed.client(t, "token")
		client.Must(204, "DELETE /schedules/nightly", "")
		var gateways []*servertest.Gateway
		var held atomic.Int64
		dead := make(chan struct{})
		for i := range lines {
			// Each line is held in the middle of its second meter's day, for as long as that call lasts.
			gateway := servertest.StartGateway(t, sim.Options{OnExchange: func(ctx context.Context, e sim.Exchange) {
				if e.Call == 1 && e.Link == 2 && e.Type == readBlocks && e.Poll == 5 {
					held.Add(1)
					select {
					case <-ctx.Done():
					case <-dead:
					}
				}
			}}, servertest.Meters(metersOnALine)...)
			gateways = append(gateways, gateway)
			for link := 1; link <= metersOnALine; link++ {
				client.AddMeter(fmt.Sprint(i, "-", link), gateway.Address+"?timeout=5m", link)
			}
		}
		batch := client.SendBatch("all", `{"type": "read_curve", "params": {"from": "2025-10-25", "to": "2025-10-28"}}`)
		servertest.Eventually(t, "every line is in mid-read", func() bool { return held.Load() == lines })
		urgent := client.Send("0-3", `{"type": "read_clock"}`)
		doomed.kill()
		if sqldb.IsPostgres(database) {
			endLeases(t, database)
		}
		close(dead)

		client = serve().client(t, "token")
		if done := client.Await(urgent.ID); done.Status != metering.Succeeded {
			t.Errorf("the accepted command: %+v", done)
		}
		if counts := client.AwaitBatch(batch.ID).Counts; counts[metering.Succeeded] != lines*metersOnALine {
			t.Errorf("counts: %v", counts)
		}
		for i, gateway := range gateways {
			wantLineCollected(t, client, i, gateway)
		}
	})
}

// endLeases spares the wait for a dead node's leases to lapse, which the tests in cluster sit through.
func endLeases(t *testing.T, database string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	if _, err := conn.Exec(t.Context(), `UPDATE lines SET lease_until = 1`); err != nil {
		t.Fatal(err)
	}
}

func wantLineCollected(t *testing.T, client servertest.Client, number int, gateway *servertest.Gateway) {
	t.Helper()
	days := metering.Range{From: servertest.Time("2025-10-25T00:00:00+02:00"), To: servertest.Time("2025-10-28T00:00:00+01:00")}
	for link := uint16(1); link <= metersOnALine; link++ {
		got := servertest.All[metering.Interval](client, fmt.Sprintf("/meters/%d-%d/intervals?period=15", number, link))
		if len(got) != 3*96+4 || !cmp.Equal(got, gateway.Intervals(link, 1, metering.Curve{Period: 15, Kind: metering.Increment}, days)) {
			t.Errorf("meter %d-%d: its %d intervals are not the meter's", number, link, len(got))
		}
	}
	if callers := gateway.Stats().MostCallers; callers != 1 {
		t.Errorf("line %d had %d callers at once", number, callers)
	}
}
