package programming_test

import (
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

type counts = map[metering.Status]int

// fleet has nine meters, of which those named refuse the write.
func fleet(t *testing.T, database string, refusing ...int) *site {
	meters := servertest.Meters(9)
	for _, link := range refusing {
		meters[link-1].Quirks.RefuseTypes = []uint8{setRecorder}
	}
	return newSite(t, server.Config{Database: database, Pace: 0.03}, meters...)
}

func rollout(options string) string {
	return `{"rollout": {` + options + `}, "timeout_seconds": 600, ` + program(`"min_minutes_between_closes": 30`)[1:]
}

func (s *site) halted(id string) (batch metering.Batch) {
	s.t.Helper()
	servertest.Eventually(s.t, "the rollout has halted", func() bool {
		batch = servertest.Get[metering.Batch](s.Client, "/batches/"+id)
		return batch.Done || batch.Rollout.Stage == metering.RolloutHalted && batch.Counts[metering.Queued]+batch.Counts[metering.Running] == batch.Rollout.Waiting
	})
	return batch
}

func TestGroupIsProgrammedAFewMetersFirst(t *testing.T) {
	t.Parallel()
	s := fleet(t, "")
	gate := servertest.NewGate(func(e sim.Exchange) bool { return e.Link == 3 })
	s.watch(gate.OnExchange)
	batch := s.SendBatch("all", program(`"min_minutes_between_closes": 30`))
	gate.Wait(t)
	// A dry run is not staged, and shows that the fan-out has had its turn.
	dry := s.SendBatch("all", dryRun(`"min_minutes_between_closes": 30`))
	equal(t, "a dry run's rollout", dry.Rollout, nil)
	equal(t, "rollout", servertest.Get[metering.Batch](s.Client, "/batches/"+batch.ID).Rollout, &metering.Rollout{First: 3, MaxFailurePercent: 10, Stage: "first", Waiting: 6})
	gate.Open()
	done := s.AwaitBatch(batch.ID)
	equal(t, "end", []any{done.Counts, done.Rollout.Stage, s.minutes("m9")}, []any{counts{metering.Succeeded: 9}, metering.RolloutFinished, 30})
}

func TestRolloutHaltsByItselfAndResumesAfterARestart(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := fleet(t, database, 2)
		batch := s.halted(s.SendBatch("all", rollout(`"first": 2`)).ID)
		equal(t, "halted", []any{batch.Counts, batch.Done, s.minutes("m3")}, []any{counts{metering.Succeeded: 1, metering.Failed: 1, metering.Queued: 7}, false, 10})

		// Those that are still waiting have not used up their time.
		s.Stop()
		s.clock.Set(s.clock.Now().Add(time.Hour))
		s.Node = s.Restart()
		s.Must(200, "POST /batches/"+batch.ID+"/resume", "")
		equal(t, "end", s.AwaitBatch(batch.ID).Counts, counts{metering.Succeeded: 8, metering.Failed: 1})
		s.Must(409, "POST /batches/"+batch.ID+"/resume", "")

		s.gateway.Change(t, 2, func(m *sim.Meter) { m.Quirks = sim.Quirks{} })
		retry := s.AwaitBatch(servertest.Decode[metering.Batch](s.Must(202, "POST /batches/"+batch.ID+"/retry", "")).ID)
		equal(t, "retry", []any{retry.Counts, retry.Rollout.First}, []any{counts{metering.Succeeded: 1}, 2})
	})
}

func TestRolloutHaltsAmongTheRestAndCanBeCancelled(t *testing.T) {
	t.Parallel()
	s := fleet(t, "", 3, 4, 5, 6, 7, 8, 9)
	batch := s.halted(s.SendBatch("all", rollout(`"first": 2, "max_failure_percent": 20`)).ID)
	equal(t, "halted", batch.Counts, counts{metering.Succeeded: 2, metering.Failed: 2, metering.Queued: 5})
	s.Must(200, "POST /batches/"+batch.ID+"/cancel", "")
	done := s.AwaitBatch(batch.ID)
	equal(t, "end", []any{done.Counts[metering.Cancelled], done.Rollout.Stage}, []any{5, metering.RolloutCancelled})
	s.Must(409, "POST /batches/"+batch.ID+"/resume", "")
	equal(t, "writes", s.gateway.Stats().Requests[setRecorder], 4)
}

func TestRolloutWithinItsThresholdGoesOn(t *testing.T) {
	t.Parallel()
	s := fleet(t, "", 1)
	equal(t, "end", s.halted(s.SendBatch("all", rollout(`"first": 4, "max_failure_percent": 25`)).ID).Counts, counts{metering.Succeeded: 8, metering.Failed: 1})
	s.Must(400, "POST /groups/all/commands", rollout(`"first": 0`))
	s.Must(400, "POST /groups/all/commands", `{"type": "read_clock", "rollout": {}}`)
}

func TestScheduledProgrammingIsStagedToo(t *testing.T) {
	t.Parallel()
	s := fleet(t, "", 1)
	s.Must(201, "PUT /schedules/tonight", `{"at": "2026-06-10T23:00:00+02:00", "group": "all", "command": `+program(newKeys+`, "clock_source": "mains"`)+`}`)
	s.clock.Set(servertest.Time("2026-06-10T23:00:00+02:00"))
	var id string
	servertest.Eventually(t, "the schedule has fired", func() bool {
		id = servertest.Get[metering.Schedule](s.Client, "/schedules/tonight").LastBatch
		return id != ""
	})
	equal(t, "halted", s.halted(id).Counts, counts{metering.Succeeded: 2, metering.Failed: 1, metering.Queued: 6})
	equal(t, "keys", s.keys(2, 1), [2]uint32{305419896, 2271560481})
}
