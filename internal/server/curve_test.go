package server_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestDayIsReadStoredOnceAndKeptOverARestart(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		result := servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
		wantEqual(t, "counts", []int{result.Expected, result.Received, len(result.Missing)}, []int{96, 96, 0})
		wantEqual(t, "intervals in the result", result.Intervals, s.gateway.Intervals(1, 1, quarters, june1))
		if stats := s.gateway.Stats(); stats.Exchanges > 28 || stats.BytesIn+stats.BytesOut > 4150 || stats.Requests[closeSession] != 1 {
			t.Errorf("a day took %+v; want at most 28 exchanges and 4,150 bytes, with the session closed", stats)
		}
		servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)

		s.Node = s.Restart()
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
		wantEqual(t, "revisions", len(servertest.All[metering.Revision](s.Client, "/meters/m1/revisions?")), 0)
		body := string(s.Must(200, "GET /meters/m1/intervals?period=15&from=2026-06-01&to=2026-06-02&limit=1", "").Body)
		if !strings.HasPrefix(body, `{"items":[{"end":"2026-06-01T00:15:00+02:00","values":{"active_import":`) {
			t.Errorf("the first interval is %s", body)
		}
		wantEqual(t, "last complete day", s.meter("m1").LastCompleteDay.String(), "2026-06-01")
	})
}

func TestClockChangeDaysHave92And100Quarters(t *testing.T) {
	t.Parallel()
	islander := sim.NewMeter(2)
	islander.Zone = canary
	s := newSite(t, server.Config{}, sim.Options{}, sim.NewMeter(1), islander)
	for _, c := range []struct {
		link            uint16
		zone            *time.Location
		from, to        string
		count           int
		beforeTheChange int
		ends            string
	}{
		{1, madrid, "2026-03-29", "2026-03-30", 92, 6, "01:45+01:00 03:00+02:00"},
		{1, madrid, "2025-10-26", "2025-10-27", 100, 10, "02:45+02:00 02:00+01:00"},
		{2, canary, "2026-03-29", "2026-03-30", 92, 2, "00:45+00:00 02:00+01:00"},
		{2, canary, "2025-10-26", "2025-10-27", 100, 6, "01:45+01:00 01:00+00:00"},
	} {
		id := fmt.Sprint("m", c.link)
		result := servertest.Result[command.CurveResult](s.Client, id, fmt.Sprintf(`{"type": "read_curve", "params": {"from": %q, "to": %q}}`, c.from, c.to))
		wantEqual(t, id+" on "+c.from, []int{result.Expected, result.Received, len(result.Intervals)}, []int{c.count, c.count, c.count})
		around := result.Intervals[c.beforeTheChange:]
		wantEqual(t, "ends around the change", around[0].End.Format("15:04-07:00 ")+around[1].End.Format("15:04-07:00"), c.ends)
		wantExact(t, s.Client, id, s.gateway, c.link, quarters, days(c.from, 1, c.zone))
	}
}

func TestWhatTheMeterLacksIsReportedAndNotStoredAsZero(t *testing.T) {
	s := plainSite(t, 1)
	hole := between("2026-06-01T23:00:00+02:00", "2026-06-02T01:30:00+02:00")
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Holes, m.Depth = metering.Ranges{hole}, 30*24*time.Hour })
	result := servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-03"}}`)
	wantEqual(t, "missing in the result", result.Missing, metering.Ranges{hole})
	page := servertest.Get[metering.IntervalPage](s.Client, "/meters/m1/intervals?from=2026-06-01&to=2026-06-03")
	wantEqual(t, "missing in the store", page.Missing, metering.Ranges{hole})
	wantEqual(t, "intervals", len(page.Items), 182)
	wantEqual(t, "last complete day", s.meter("m1").LastCompleteDay, 0)

	old := servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_curve", "params": {"from": "2020-01-01", "to": "2020-01-03"}}`)
	wantEqual(t, "missing long ago", old.Missing, metering.Ranges{days("2020-01-01", 2, madrid)})
}

func TestIntervalWithAnInvalidTimeIsShownButNotStored(t *testing.T) {
	s := plainSite(t, 1)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.InvalidStampEvery = 40 })
	result := servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
	if len(result.Unplaced) == 0 || len(result.Missing) != len(result.Unplaced) || len(stored(s.Client, "m1", quarters, june1)) != 96-len(result.Missing) {
		t.Errorf("%d unplaced, %d missing, %d received", len(result.Unplaced), len(result.Missing), result.Received)
	}
}

func TestChangedValueKeepsTheEarlierOneAsARevision(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, sim.NewMeter(1))
		first := servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
		s.gateway.Change(t, 1, func(m *sim.Meter) {
			m.Marks = []sim.Mark{{Range: between("2026-06-01T00:16:00+02:00", "2026-06-01T00:29:00+02:00"), Quality: metering.QualityIntrusion}}
		})
		servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
		revisions := servertest.All[metering.Revision](s.Client, "/meters/m1/revisions?from=2026-06-01&to=2026-06-02")
		if len(revisions) != 1 || revisions[0].Reason != "value_changed" || revisions[0].Serial != "10000001" {
			t.Fatalf("revisions: %+v", revisions)
		}
		wantEqual(t, "the earlier interval", revisions[0].Intervals, first.Intervals[1:2])
	})
}

func TestRefusedBlockReadsAreNotTriedAgain(t *testing.T) {
	s := plainSite(t, 1)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.NoBlocks = true })
	servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
	refused := s.gateway.Stats().Requests[readBlocks]
	s.Node = s.Restart()
	servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
	requests := s.gateway.Stats().Requests
	wantEqual(t, "block requests, and plain ones", []int{requests[readBlocks], requests[readIncrements]}, []int{refused, 2})
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
}

func TestEveryPeriodAndKindIsStoredApart(t *testing.T) {
	s := plainSite(t, 2)
	s.gateway.Change(t, 2, func(m *sim.Meter) { m.Periods = [3]metering.Period{30, 5} })
	for link, periods := range map[uint16][]metering.Period{1: {15, 60}, 2: {5, 30}} {
		for _, period := range periods {
			for _, kind := range []metering.Kind{metering.Increment, metering.Absolute} {
				id := fmt.Sprint("m", link)
				servertest.Result[command.CurveResult](s.Client, id,
					fmt.Sprintf(`{"type": "read_curve", "params": {"period": %d, "kind": %q, "from": "2026-06-01", "to": "2026-06-02"}}`, period, kind))
				wantExact(t, s.Client, id, s.gateway, link, metering.Curve{Period: period, Kind: kind}, june1)
			}
		}
	}
	wantEnd(t, s.Run("m2", readJuneFirst), metering.Failed, metering.CodeUnsupported)
	wantEqual(t, "quarters of a meter that has none", len(stored(s.Client, "m2", quarters, june1)), 0)
}

func TestCurveWithNoRangeIsYesterday(t *testing.T) {
	s := plainSite(t, 1)
	result := servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_curve"}`)
	wantEqual(t, "range", result.Range, days("2026-06-09", 1, madrid))
	sinceMidnight := servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_curve", "params": {"from": "2026-06-10"}}`)
	wantEqual(t, "quarters until 10:01", []int{sinceMidnight.Expected, sinceMidnight.Received}, []int{40, 40})
}

func TestPagesOfIntervalsJoinUp(t *testing.T) {
	s := plainSite(t, 1)
	servertest.Result[command.CurveResult](s.Client, "m1", `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-04"}}`)
	got := servertest.All[metering.Interval](s.Client, "/meters/m1/intervals?limit=48&from=2026-06-01T12:00:00+02:00&to=2026-06-03T12:00:00%2B02:00")
	wantEqual(t, "intervals", got, s.gateway.Intervals(1, 1, quarters, between("2026-06-01T12:00:00+02:00", "2026-06-03T12:00:00+02:00")))
	wantEqual(t, "an exact page's next", servertest.Get[metering.IntervalPage](s.Client, "/meters/m1/intervals?limit=288").Next, "")
}

func TestCallThatKeepsDroppingResumesWhereItStopped(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{}, sim.Options{Faults: sim.Faults{DropAfter: 14}}, sim.NewMeter(1))
	done := s.Run("m1", `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-03"}}`)
	wantEnd(t, done, metering.Succeeded, "")
	result := servertest.Parse[command.CurveResult](t, done.Result)
	if done.Attempts < 4 || result.Received != 192 || len(result.Missing) > 0 {
		t.Errorf("%d attempts gave %d intervals, missing %v", done.Attempts, result.Received, result.Missing)
	}
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-01", 2, madrid))
}

func TestUnderMixedFaultsStoredDataIsExactOrTheCommandFails(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{}, sim.Options{})
	var commands []metering.Command
	var gateways []*servertest.Gateway
	for seed := range uint64(24) {
		chance := func(bit uint) sim.Chance { return sim.Chance((seed*2654435761>>bit)&3) * 0.03 }
		gateway := servertest.StartGateway(t, sim.Options{Now: s.clock.Now, Faults: sim.Faults{
			Seed: seed, Streak: 2, Noise: chance(0), FalseStart: chance(2), Modbus: chance(4), Echo: chance(6), OtherAddress: chance(8),
			Double: chance(10), Split: chance(12), Late: chance(14), LateBy: 130 * time.Millisecond, LoseReply: chance(16), LoseRequest: chance(18),
			Corrupt: chance(20), NotReady: chance(22), Drop: chance(24) / 2, Truncate: chance(26),
		}}, sim.NewMeter(1))
		s.AddMeter(fmt.Sprint("m", seed), gateway.Address+"?timeout=100ms&retries=2", 1)
		gateways, commands = append(gateways, gateway), append(commands, s.Send(fmt.Sprint("m", seed), strings.Replace(readJuneFirst, "{", `{"timeout_seconds": 40, `, 1)))
	}
	succeeded := 0
	for i, sent := range commands {
		if s.Await(sent.ID).Status == metering.Succeeded {
			succeeded++
			wantExact(t, s.Client, sent.Meter, gateways[i], 1, quarters, june1)
		}
		part := stored(s.Client, sent.Meter, quarters, june1)
		wantEqual(t, sent.Meter+"'s stored part", append([]metering.Interval{}, part...), gateways[i].Intervals(1, 1, quarters, june1)[:len(part)])
	}
	if succeeded < len(commands)/2 {
		t.Errorf("only %d of %d reads succeeded", succeeded, len(commands))
	}
}
