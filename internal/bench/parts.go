package bench

import (
	"context"
	"fmt"
	"time"
)

const (
	metersPerLine = 10
	tenfold       = 10
	mebibyte      = 1 << 20
)

// The targets, for the default sizes on two cores.
const (
	targetSeconds       = 300
	targetMebibytes     = 1024
	targetReadMillis    = 250
	targetPageMillis    = 100
	targetTimesBare     = 3
	targetIntervalBytes = 20
	targetGrowth        = 12
)

// night reads yesterday from a fleet behind slow gateways, while people use the node.
func night(ctx context.Context, c Config) error {
	load := workload{name: "night", fleet: fleet{c.Meters / metersPerLine, metersPerLine, c.Latency}, days: 1, probed: true}
	c.printHeading("Night: %s", load)
	got, err := load.run(ctx, c)
	if err != nil {
		return err
	}
	c.printWithTarget("time", got.took.Seconds(), targetSeconds, "s")
	c.printWithTarget("the node's peak memory", float64(got.node.peakMemory)/mebibyte, targetMebibytes, "MiB")
	c.printWithTarget(fmt.Sprintf("an on-demand day, p99 of %d", len(got.waits.reads)),
		got.waits.reads.p99(), targetReadMillis, "ms")
	c.printWithTarget(fmt.Sprintf("a page of meters, p99 of %d", len(got.waits.meters)),
		got.waits.meters.p99(), targetPageMillis, "ms")
	c.printWithTarget(fmt.Sprintf("a page of history, p99 of %d", len(got.waits.history)),
		got.waits.history.p99(), targetPageMillis, "ms")
	c.printFigure("the node's CPU", "%.1f s", got.node.cpu.Seconds())
	c.printFigure("exact against the simulator", "%d intervals, in %d exchanges", got.intervals, got.exchanges)
	return nil
}

// backfill reads a long range over lines with no latency. It compares the node's CPU with that of a bare loop.
func backfill(ctx context.Context, c Config) error {
	load := workload{name: "backfill", fleet: fleet{lines: c.BackfillMeters, metersOnEach: 1}, days: c.Days}
	c.printHeading("Backfill: %s", load)
	got, err := load.run(ctx, c)
	if err != nil {
		return err
	}
	bare, err := load.runBare(ctx, c, got.span)
	if err != nil {
		return err
	}
	meterDays := float64(load.meters() * load.days)
	c.printFigure("the node's CPU for a meter-day", "%.0f µs, in %d exchanges in all",
		float64(got.node.cpu.Microseconds())/meterDays, got.exchanges)
	c.printFigure("a bare loop's", "%.0f µs, in %d", float64(bare.cpu.Microseconds())/meterDays, bare.exchanges)
	c.printWithTarget("the one over the other", got.node.cpu.Seconds()/bare.cpu.Seconds(), targetTimesBare, "times")
	c.printWithTarget("the whole database, for an interval", float64(got.diskBytes)/float64(got.intervals),
		targetIntervalBytes, "bytes")
	c.printFigure("meter-days a second", "%.0f", meterDays/got.took.Seconds())
	c.printFigure("exact against the simulator", "%d intervals", got.intervals)
	return nil
}

// growth compares the time of a workload with that of a tenth of it. Its lines have no latency, so all the time is
// work.
func growth(ctx context.Context, c Config) error {
	c.printHeading("Growth: ten times the work, on instant lines")
	manyMeters := workload{name: "meters", fleet: fleet{lines: c.Meters / metersPerLine, metersOnEach: metersPerLine}, days: 1}
	manyDays := workload{name: "days", fleet: fleet{lines: c.BackfillMeters, metersOnEach: 1}, days: c.Days}
	fewMeters, fewDays := manyMeters, manyDays
	fewMeters.lines /= tenfold
	fewDays.days /= tenfold
	for _, pair := range [][2]workload{{fewMeters, manyMeters}, {fewDays, manyDays}} {
		var took [2]time.Duration
		for i, load := range pair {
			got, err := load.run(ctx, c)
			if err != nil {
				return err
			}
			took[i] = got.took
			c.printFigure(load.size(), "%.1f s, exact", got.took.Seconds())
		}
		c.printWithTarget("ten times the "+pair[0].name, took[1].Seconds()/took[0].Seconds(), targetGrowth, "times")
	}
	return nil
}
