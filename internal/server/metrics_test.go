package server_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func awaitMetrics(t *testing.T, c servertest.Client, want map[string]float64) (got map[string]float64) {
	t.Helper()
	for series, value := range want {
		servertest.Eventually(t, fmt.Sprint(series, " is ", value), func() bool {
			got = c.Metrics()
			found, present := got["headend_"+series]
			return present && found == value
		})
	}
	return got
}

func TestMetricsFollowCommandsCallsAndTheQueue(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		gate := servertest.NewGate(func(e sim.Exchange) bool { return e.Type == readBlocks })
		s := newSite(t, server.Config{Database: database}, sim.Options{OnExchange: gate.OnExchange}, servertest.Meters(1)...)
		s.Must(200, "PUT /lines/1", `{"options": {"timeout": "5m"}}`)
		viewer := s.As(metering.Viewer)
		// This line's node never comes, so its commands stay queued.
		s.AddMeter("far", "serial://absent/dev/ttyS9", 1, `"groups": ["far"]`)
		doomed, stuck := s.Send("far", `{"type": "read_clock", "timeout_seconds": 60}`), s.SendBatch("far", `{"type": "read_identity"}`)
		s.clock.Set(s.clock.Now().Add(10 * time.Minute))
		wantEnd(t, s.Await(doomed.ID), metering.Expired, metering.CodeDeadline)
		read := s.Send("m1", `{"type": "read_curve", "timeout_seconds": 3600}`)
		gate.Wait(t)
		got := awaitMetrics(t, viewer, map[string]float64{
			`open_calls`: 1, `database_up`: 1, `meters`: 2,
			`commands_running{priority="urgent"}`: 1, `commands_queued{priority="urgent"}`: 0, `commands_queued{priority="routine"}`: 1,
			`commands_total{code="deadline",status="expired",type="read_clock"}`: 1,
		})
		if age := got[`headend_queue_age_seconds{priority="routine"}`]; age < 600 || age > 900 {
			t.Errorf("the queue's age is %.0f s, ten minutes after the batch", age)
		}
		if !strings.Contains(s.Log(), `msg="command ended" command=`+doomed.ID) {
			t.Errorf("the log does not name the command that expired:\n%s", s.Log())
		}

		gate.Open()
		s.Await(read.ID)
		s.Must(200, "POST /batches/"+stuck.ID+"/cancel", "")
		awaitMetrics(t, viewer, map[string]float64{`open_calls`: 0})
		awaitMetrics(t, viewer, map[string]float64{
			`queue_age_seconds{priority="routine"}`: 0, `indicator_percent{indicator="p24"}`: 50,
			`frames_total`: float64(s.gateway.Stats().Exchanges), `calls_total{outcome="ok"}`: float64(s.gateway.Stats().Calls),
			`commands_total{code="",status="succeeded",type="read_curve"}`: 1, `commands_total{code="",status="cancelled",type="read_identity"}`: 1,
		})
	})
}

func TestMetricsCountRetriesAndFaultsAndAreAllDocumented(t *testing.T) {
	s := plainSite(t, 1)
	s.impatient()
	s.Must(201, "PUT /indicators/mine", `{"name": "Mine", "days": 7, "formula": "ni * 3"}`)
	s.gateway.SetSilent(1, true)
	s.Send("m1", `{"type": "read_clock"}`)
	servertest.Eventually(t, "retries are counted", func() bool {
		got := s.Metrics()
		return got[`headend_command_retries_total{code="no_answer"}`] >= 2 && got[`headend_frame_retries_total`] >= 1
	})
	got := awaitMetrics(t, s.Client, map[string]float64{`meters_failing{code="no_answer"}`: 1, `custom_indicator{indicator="mine"}`: 3})
	manual, err := os.ReadFile("../../docs/administering/monitoring.md")
	if err != nil {
		t.Fatal(err)
	}
	for series := range got {
		if name := regexp.MustCompile(`^headend_(\w+?)(_bucket|_sum|_count)?\b`).FindStringSubmatch(series); name != nil && !strings.Contains(string(manual), "`"+name[1]+"`") {
			t.Errorf("%s is not in docs/administering/monitoring.md", name[1])
		}
	}
}
