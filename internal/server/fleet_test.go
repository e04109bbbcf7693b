package server_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const metersOnAFleetLine = 2

// fleetLine is one gateway of the unattended fleet, and its meters' zone.
type fleetLine struct {
	*servertest.Gateway
	zone *time.Location
}

// startFleet imports an inventory, and does nothing else.
func startFleet(t *testing.T, node *servertest.Node, clock *servertest.Clock) map[string]fleetLine {
	fleet := map[string]fleetLine{}
	var file strings.Builder
	file.WriteString("id;line;link_address;read_key;time_zone\n")
	for i, name := range []string{"sound", "noisy", "islands", "outage", "dead"} {
		options, meters := sim.Options{Now: clock.Now}, servertest.Meters(metersOnAFleetLine)
		for j := range meters {
			meters[j].Serial += uint32(100 * i)
			switch name {
			case "islands":
				meters[j].Zone = canary
			case "noisy":
				meters[j].Quirks, options.Faults = sim.Quirks{OnlyObject9: true, ExcludeStart: true}, sim.Faults{Noise: 0.1, Echo: 0.1, Drop: 0.005}
			}
		}
		fleet[name] = fleetLine{servertest.StartGateway(t, options, meters...), meters[0].Zone}
		for _, meter := range meters {
			fmt.Fprintf(&file, "%s-%d;%s;%d;1;%s\n", name, meter.Link, fleet[name].Address, meter.Link, meter.Zone)
		}
	}
	node.Must(200, "POST /imports/meters", file.String())
	return fleet
}

// passNight moves the clock through one night's collection.
func passNight(t *testing.T, node *servertest.Node, clock *servertest.Clock, fleet map[string]fleetLine, midnight time.Time, reachable int) {
	t.Helper()
	clock.Set(midnight.Add(10 * time.Minute))
	next := midnight.AddDate(0, 0, 1).Add(10 * time.Minute)
	batch := awaitRun(t, node.Client, "nightly", next.Format(time.RFC3339))[0]
	succeeded := func(want int) func() bool {
		return func() bool {
			return servertest.Get[metering.Batch](node.Client, "/batches/"+batch.ID).Counts[metering.Succeeded] == want
		}
	}
	// Lines start at random within the night's window. A jump under a call would make its lease lapse, as no real clock can.
	aboutToRun := func(c metering.Command) bool {
		name, _, _ := strings.Cut(c.Meter, "-")
		return !c.Status.Ended() && !fleet[name].Down.Load() && c.NotBefore.Before(clock.Now().Add(5*time.Second))
	}
	jump := func(to time.Duration) {
		servertest.Eventually(t, "no line that answers has work due", func() bool {
			return !slices.ContainsFunc(servertest.All[metering.Command](node.Client, "/commands?batch="+batch.ID), aboutToRun)
		})
		node.AwaitFreeLines()
		clock.Set(midnight.Add(to))
	}
	jump(41 * time.Minute)
	servertest.Eventually(t, "the peninsula is collected", succeeded(reachable-metersOnAFleetLine))
	jump(101 * time.Minute)
	servertest.Eventually(t, "the islands are collected, after their own midnight", succeeded(reachable))
	jump(9 * time.Hour)
	node.AwaitBatch(batch.ID)
}

func TestUnattendedFleetEndsCompleteAndExact(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		clock := servertest.NewClock("2026-10-22T17:00:00+02:00")
		node := servertest.Start(t, server.Config{Database: database, Now: clock.Now})
		fleet := startFleet(t, node, clock)
		fleet["dead"].Down.Store(true)
		for _, night := range []struct {
			date           string
			outage, asleep bool
		}{{date: "2026-10-23"}, {date: "2026-10-24", outage: true}, {date: "2026-10-25", outage: true}, {date: "2026-10-26", asleep: true}, {date: "2026-10-27"}} {
			midnight, reachable := days(night.date, 1, madrid).From, 4*metersOnAFleetLine
			if fleet["outage"].Down.Store(night.outage); night.outage {
				reachable -= metersOnAFleetLine
			}
			if night.asleep {
				node.Stop()
				clock.Set(midnight.AddDate(0, 0, 1).Add(10 * time.Minute))
				node = node.Restart()
				continue
			}
			passNight(t, node, clock, fleet, midnight, reachable)
		}

		wantEqual(t, "nightly runs, one of them making up for a missed one", len(servertest.All[metering.Batch](node.Client, "/batches?")), 4)
		wantEqual(t, "meters with a fault", ids(node.Client, "fault=any"), []string{"dead-1", "dead-2"})
		wantEqual(t, "meters that lack yesterday", ids(node.Client, "complete_before=2026-10-26"), []string{"dead-1", "dead-2"})
		delete(fleet, "dead")
		for name, line := range fleet {
			wantEqual(t, "most callers on "+name, line.Stats().MostCallers, 1)
			for link := uint16(1); link <= metersOnAFleetLine; link++ {
				id, week := fmt.Sprint(name, "-", link), days("2026-10-20", 7, line.zone)
				wantEqual(t, id+"'s quarters", len(stored(node.Client, id, quarters, week)), 7*96+4)
				for _, curve := range []metering.Curve{quarters, hours, dailyValues} {
					wantExact(t, node.Client, id, line.Gateway, link, curve, week)
				}
			}
		}
	})
}
