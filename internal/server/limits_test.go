package server_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/service"
	"headend/internal/store/storetest"
)

const readNextYear = `{"type": "read_clock", "not_before": "2027-01-01T00:00:00Z"}`

func wantTooMany(t *testing.T, reply servertest.Reply, flag string) {
	t.Helper()
	if body := string(reply.Body); reply.Status != 429 || reply.Header.Get("Retry-After") == "" || !strings.Contains(body, "too_many") || !strings.Contains(body, flag) {
		t.Errorf("status %d, want a refusal that names %s: %s", reply.Status, flag, body)
	}
}

func TestFullQueueRefusesMoreOfItsOwnPriorityUntilItDrains(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database, Limits: service.Limits{MaxQueued: 4, MaxQueuedUrgent: 2}}, sim.Options{}, servertest.Meters(2)...)
		refused := func(request string) (reply servertest.Reply) {
			// A count is reused for a moment, so the limit may be passed by a little.
			servertest.Eventually(t, request+" is refused", func() bool { reply = s.Do(request, readNextYear); return reply.Status != 202 })
			return reply
		}
		keyed := s.Client
		keyed.Header = http.Header{"Idempotency-Key": {"first"}}
		first := keyed.SendBatch("all", readNextYear)
		s.SendBatch("all", readNextYear)
		wantTooMany(t, refused("POST /groups/all/commands"), "--max-queued")
		wantTooMany(t, s.SOAP("SendBatch", `<groupId>all</groupId><type>read_clock</type>`), "--max-queued")
		wantEqual(t, "a repeat's batch", keyed.SendBatch("all", readNextYear).ID, first.ID)

		for range 3 {
			wantEnd(t, s.Run("m1", `{"type": "read_clock"}`), metering.Succeeded, "")
		}
		s.Send("m1", readNextYear)
		wantTooMany(t, refused("POST /meters/m1/commands"), "--max-queued-urgent")

		for _, batch := range servertest.All[metering.Batch](s.Client, "/batches?limit=100") {
			s.Must(200, "POST /batches/"+batch.ID+"/cancel", "")
		}
		servertest.Eventually(t, "a batch is accepted again", func() bool { return s.Do("POST /groups/all/commands", readNextYear).Status == 202 })
	})
}

func TestWaitOverTheLimitIsRefusedAndQueuesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{Limits: service.Limits{MaxWaiting: 2}}, sim.Options{}, servertest.Meters(1)...)
	held := s.Send("m1", readNextYear)
	var waiters sync.WaitGroup
	for range 2 {
		waiters.Go(func() { wantEqual(t, "the awaited command", s.Await(held.ID).Status, metering.Cancelled) })
	}
	awaitMetrics(t, s.Client, map[string]float64{"waiting_requests": 2})
	wantTooMany(t, s.Do("POST /meters/m1/commands?wait=true", `{"type": "read_clock"}`), "--max-waiting")
	wantTooMany(t, s.Do("GET /commands/"+held.ID+"?wait=true", ""), "--max-waiting")
	wantTooMany(t, s.SOAP("ReadClock", `<meterId>m1</meterId>`), "--max-waiting")
	wantEqual(t, "commands", len(servertest.All[metering.Command](s.Client, "/commands?limit=10")), 1)

	s.Must(200, "POST /commands/"+held.ID+"/cancel", "")
	waiters.Wait()
	wantEnd(t, s.Run("m1", `{"type": "read_clock"}`), metering.Succeeded, "")
}

func TestRefusedBodyIsNotWaitedFor(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	for _, c := range []struct {
		request, token string
		length, status int
	}{
		{"PUT /api/v1/meters/m", n.Token, 1<<20 + 1, 413},
		{"GET /api/v1/meters", n.Token, 1 << 30, 200},
		{"POST /soap", n.Token, 1<<20 + 1, 413},
		{"POST /soap/2", n.Token, 1<<20 + 1, 413},
		{"POST /api/v1/imports/meters", n.Token, 64<<20 + 1, 413},
		{"POST /api/v1/imports/meters", n.As(metering.Operator).Token, 64 << 20, 403},
	} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(n.URL, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", c.request, c.token, c.length)
		status, err := bufio.NewReader(conn).ReadString('\n')
		if conn.Close(); !strings.Contains(status, fmt.Sprint(c.status)) {
			t.Errorf("%s, announcing %d bytes: %q, %v; want %d", c.request, c.length, status, err, c.status)
		}
	}
}

func TestRangesAndPagesEndAtTheirStatedLimits(t *testing.T) {
	s := plainSite(t, 1)
	read := func(from string) string {
		return `{"type": "read_curve", "not_before": "2027-01-01T00:00:00Z", "params": {"from": "` + from + `", "to": "2026-06-01"}}`
	}
	s.Must(202, "POST /meters/m1/commands", read("2021-05-28"))
	s.Must(400, "POST /meters/m1/commands", read("2021-05-27"))
	for within, beyond := range map[string]string{
		"/meters?limit=10000":                         "/meters?limit=10001",
		"/meters/m1/intervals?limit=100000":           "/meters/m1/intervals?limit=100001",
		"/reports/gaps?from=2016-05-24&to=2026-06-01": "/reports/gaps?from=2016-05-23&to=2026-06-01",
	} {
		s.Must(200, "GET "+within, "")
		s.Must(400, "GET "+beyond, "")
	}
}

func TestLongListsAreRefusedBeforeTheyAreExpanded(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{})
	node.AddMeter("m", "tcp://127.0.0.1:4001", 1)
	program := func(contract string, times int) string {
		return `{"type": "program", "params": {"settings": {"contracts": [` + strings.Repeat(contract+",", times) + contract + `]}}}`
	}
	for want, c := range map[string]struct{ request, body string }{
		// Had a template been looked for, that would be the error.
		"a meter has 3 contracts": {"POST /meters/m/commands", program(`{"template": "unknown"}`, 6)},
		"more than 5000 objects":  {"POST /groups/all/commands", program("{}", 5000)},
		"at most 1000 characters": {"PUT /schedules/s", `{"meter": "m", "command": {"type": "read_clock"}, "cron": "` + strings.Repeat("1,", 500) + `1 3 * * *"}`},
	} {
		if problem := servertest.Decode[servertest.Problem](node.Must(400, c.request, c.body)); !strings.Contains(problem.Detail, want) {
			t.Errorf("%s: %s", c.request, problem.Detail)
		}
	}
}
