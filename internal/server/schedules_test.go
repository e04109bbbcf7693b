package server_test

import (
	"regexp"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// awaitRun waits until a schedule has fired and moved on to next, and gives its batches.
func awaitRun(t *testing.T, c servertest.Client, id, next string) []metering.Batch {
	t.Helper()
	servertest.Eventually(t, id+" is next due at "+next, func() bool {
		schedule := servertest.Get[metering.Schedule](c, "/schedules/"+id)
		return next == "never" && schedule.NextRun.IsZero() || next != "never" && schedule.NextRun.Equal(servertest.Time(next))
	})
	return servertest.All[metering.Batch](c, "/batches?schedule="+id)
}

func TestRunsMissedDuringDowntimeAreMadeUpByOne(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(2)...)
		s.Must(204, "DELETE /schedules/nightly", "")
		s.Must(201, "PUT /schedules/hourly", `{"cron": "30 * * * *", "meter": "m2", "command": {"type": "read_clock"}}`)
		s.Must(201, "PUT /schedules/once", `{"at": "2026-06-11T09:00:00+02:00", "group": "all", "command": {"type": "read_clock"}}`)
		s.Must(201, "PUT /schedules/paused", `{"cron": "@hourly", "group": "all", "command": {"type": "read_clock"}, "paused": true}`)
		s.Must(200, "PUT /schedules/hourly", string(s.Must(200, "GET /schedules/hourly", "").Body))
		s.Stop()
		s.clock.Set(servertest.Time("2026-06-13T08:00:00+02:00"))
		s.Node = s.Restart()
		for id, want := range map[string]struct {
			next   string
			meters int
		}{"hourly": {"2026-06-13T08:30:00+02:00", 1}, "once": {"never", 2}} {
			batches := awaitRun(t, s.Client, id, want.next)
			wantEqual(t, id+"'s counts", s.AwaitBatch(batches[0].ID).Counts, map[metering.Status]int{metering.Succeeded: want.meters})
		}
		s.Node = s.Restart()
		s.Run("m1", `{"type": "read_clock"}`)
		wantEqual(t, "batches", len(servertest.All[metering.Batch](s.Client, "/batches?")), 2)
		s.Must(404, "GET /schedules/nightly", "")
	})
}

func TestTwoNodesFireAScheduleOnceAndNeverShareALine(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{Database: storetest.Postgres(t)}, sim.Options{}, servertest.Meters(6)...)
	other := servertest.Start(t, s.Config)
	s.Must(201, "PUT /schedules/often", `{"cron": "*/10 * * * *", "group": "all", "command": {"type": "read_curve"}}`)
	for run, times := range [][2]string{{"10:10", "10:20"}, {"10:20", "10:30"}, {"10:30", "10:40"}} {
		s.clock.Set(servertest.Time("2026-06-10T" + times[0] + ":00+02:00"))
		urgent := []metering.Command{s.Send("m1", readJuneFirst), other.Send("m2", readJuneFirst)}
		batches := awaitRun(t, other.Client, "often", "2026-06-10T"+times[1]+":00+02:00")
		wantEqual(t, "runs", len(batches), run+1)
		wantEqual(t, "counts", s.AwaitBatch(batches[0].ID).Counts, map[metering.Status]int{metering.Succeeded: 6})
		wantEnd(t, other.Await(urgent[0].ID), metering.Succeeded, "")
		wantEnd(t, s.Await(urgent[1].ID), metering.Succeeded, "")
		s.AwaitFreeLines()
	}
	ends := func() []string {
		return regexp.MustCompile(`level=INFO msg="scheduled batch ended" schedule=often batch=\S+ group=all type=read_curve `+
			`total=6 succeeded=6 failed=0 expired=0 cancelled=0 took=[\d.]+m?s`).FindAllString(s.Log()+other.Log(), -1)
	}
	servertest.Eventually(t, "every run's end is logged", func() bool { return len(ends()) >= 3 })
	wantEqual(t, "ends logged", len(ends()), 3)
	wantEqual(t, "most callers at once", s.gateway.Stats().MostCallers, 1)
}
