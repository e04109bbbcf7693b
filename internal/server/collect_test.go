package server_test

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const collectJune = `{"type": "collect", "params": {"from": "2026-06-01"}}`

var (
	juneSoFar   = between("2026-06-01T00:00:00+02:00", "2026-06-10T10:00:00+02:00")
	dailyValues = metering.Curve{Period: metering.Daily, Kind: metering.Absolute}
)

func received(result command.CollectResult) map[string]int {
	counts := map[string]int{}
	for _, curve := range result.Curves {
		counts[curve.String()] = curve.Received
	}
	return counts
}

func TestCollectFetchesOnlyWhatIsMissingInOneCall(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter := sim.NewMeter(1)
		meter.ClockOffset = 40 * time.Second
		s := newSite(t, server.Config{Database: database}, sim.Options{}, meter)
		s.Run("m1", `{"type": "read_curve", "params": {"from": "2026-06-03T06:00:00+02:00", "to": "2026-06-05"}}`)
		servertest.Eventually(t, "that call has ended", func() bool { return len(servertest.All[metering.Call](s.Client, "/calls?")) == 1 })

		result := servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
		wantEqual(t, "received", received(result), map[string]int{"curve_15_increment": 9*96 + 40 - 168, "curve_60_increment": 9*24 + 10, "daily_absolute": 9})
		wantEqual(t, "calls", s.gateway.Stats().Calls, 2)
		for _, curve := range []metering.Curve{quarters, hours, dailyValues} {
			wantExact(t, s.Client, "m1", s.gateway, 1, curve, juneSoFar)
		}
		health := s.meter("m1")
		if health.LastCompleteDay.String() != "2026-06-09" || math.Abs(*health.DriftSeconds-40) > 5 || health.Model == "" || s.gateway.Stats().Requests[setClock] > 0 {
			t.Errorf("meter: %+v", health)
		}

		before := s.gateway.Stats().Requests[readBlocks]
		servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
		wantEqual(t, "curve requests of a second collection", s.gateway.Stats().Requests[readBlocks]-before, 0)

		earlier := servertest.Result[command.CollectResult](s.Client, "m1", `{"type": "collect", "params": {"from": "2026-05-30"}}`)
		wantEqual(t, "received further back", received(earlier)["curve_15_increment"], 192)
		wantEqual(t, "closures stored", len(servertest.All[metering.StoredBilling](s.Client, "/meters/m1/billing?contract=1")), 1)
	})
}

func TestCollectReadsTheNewestDayOfBothCurvesFirst(t *testing.T) {
	t.Parallel()
	requests := 0
	gate := servertest.NewGate(func(e sim.Exchange) bool {
		if e.Type == readBlocks && e.Poll == 0 {
			requests++
		}
		return requests == 5
	})
	s := newSite(t, server.Config{}, sim.Options{OnExchange: gate.OnExchange}, sim.NewMeter(1))
	s.Send("m1", collectJune)
	gate.Wait(t)
	wantEqual(t, "today's and yesterday's intervals", []int{len(stored(s.Client, "m1", quarters, juneSoFar)), len(stored(s.Client, "m1", hours, juneSoFar))}, []int{96 + 40, 24 + 10})
	wantEqual(t, "last complete day", s.meter("m1").LastCompleteDay.String(), "2026-06-09")
}

func TestCollectRemembersWhatTheMeterLacksAndRefuses(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meter, hole := sim.NewMeter(1), between("2026-06-09T10:00:00+02:00", "2026-06-09T12:00:00+02:00")
		meter.Depth, meter.Holes, meter.Quirks.RefuseTypes = 5*24*time.Hour, metering.Ranges{hole}, []uint8{102, 134}
		var mu sync.Mutex
		var asked []uint8
		s := newSite(t, server.Config{Database: database}, sim.Options{OnExchange: func(_ context.Context, e sim.Exchange) {
			mu.Lock()
			defer mu.Unlock()
			if e.Poll == 0 && e.Type != 0 {
				asked = append(asked, e.Type)
			}
		}}, meter)
		collect := func(body string) (command.CollectResult, []uint8) {
			result := servertest.Result[command.CollectResult](s.Client, "m1", body)
			mu.Lock()
			defer mu.Unlock()
			defer func() { asked = nil }()
			return result, asked
		}
		first, _ := collect(collectJune)
		wantEqual(t, "refused parts", len(first.Refused), 13)
		// Gaps are asked for once more at once, and then not for days.
		collect(collectJune)
		second, requests := collect(collectJune)
		wantEqual(t, "requests of the third collection", requests, []uint8{openSession, 100, 103, closeSession})
		for _, result := range []command.CollectResult{first, second} {
			if missing := result.Curves[0].Missing; len(missing) != 2 || !missing[1].From.Equal(hole.From) || !missing[1].To.Equal(hole.To) {
				t.Errorf("missing: %v", missing)
			}
		}

		s.gateway.Change(t, 1, func(m *sim.Meter) { m.Holes = nil })
		rechecked, requests := collect(`{"type": "collect", "params": {"from": "2026-06-08", "recheck": true}}`)
		wantEqual(t, "quarters found on a recheck", received(rechecked)["curve_15_increment"], 8)
		wantEqual(t, "events asked for again", slices.Contains(requests, 102), true)
	})
}

func TestIntervalsThatASlowClockHasNotClosedAreAskedForAgain(t *testing.T) {
	s := plainSite(t, 1)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset = -72 * time.Hour })
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset = 0 })
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, juneSoFar)
	wantExact(t, s.Client, "m1", s.gateway, 1, dailyValues, juneSoFar)
}

func TestCollectTakesTheCurvesThatTheMeterHas(t *testing.T) {
	s := plainSite(t, 3)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Periods = [3]metering.Period{60} })
	s.gateway.Change(t, 2, func(m *sim.Meter) { m.Periods = [3]metering.Period{30, 5} })
	s.gateway.Change(t, 3, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{readBlocks, readIncrements} })
	servertest.Result[command.CollectResult](s.Client, "m1", `{"type": "collect"}`)
	servertest.Result[command.CollectResult](s.Client, "m2", `{"type": "collect"}`)
	since := days("2026-06-08", 2, madrid)
	wantExact(t, s.Client, "m1", s.gateway, 1, hours, since)
	wantExact(t, s.Client, "m2", s.gateway, 2, metering.Curve{Period: 5, Kind: metering.Increment}, since)
	wantEqual(t, "hours before the default start", len(stored(s.Client, "m1", hours, days("2026-06-01", 7, madrid))), 0)
	for range 2 {
		wantEnd(t, s.Run("m3", `{"type": "collect"}`), metering.Failed, metering.CodeUnsupported)
	}
	wantEqual(t, "meters with a fault", ids(s.Client, "fault=any"), []string{"m3"})
}

func TestCollectGetsThroughALineThatKeepsDropping(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{}, sim.Options{Faults: sim.Faults{DropAfter: 20}}, sim.NewMeter(1))
	result := servertest.Result[command.CollectResult](s.Client, "m1", `{"type": "collect"}`)
	wantEqual(t, "received", received(result), map[string]int{"curve_15_increment": 232, "curve_60_increment": 58, "daily_absolute": 2})
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-08", 2, madrid))
}

func TestPolicyCorrectsSmallDriftAndOnlyReportsLarge(t *testing.T) {
	t.Parallel()
	meters := servertest.Meters(4)
	meters[0].ClockOffset, meters[1].ClockOffset, meters[3].ClockOffset = 25*time.Second, -10*time.Minute, 25*time.Second
	meters[3].WriteKey = 77
	s := newSite(t, server.Config{Policy: command.Policy{CollectDays: 1, CorrectDriftUpTo: time.Minute}}, sim.Options{}, meters...)
	wantEqual(t, "counts", s.AwaitBatch(s.SendBatch("all", `{"type": "collect"}`).ID).Counts, map[metering.Status]int{metering.Succeeded: 4})
	wantEqual(t, "clocks set", s.gateway.Stats().Requests[setClock], 1)
	wantEqual(t, "meters still adrift", ids(s.Client, "min_drift_seconds=15"), []string{"m2", "m4"})
}
