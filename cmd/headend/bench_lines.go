package main

import (
	"context"
	"fmt"
	"net"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

// benchLinesCommand runs simulated lines for the benchmark. It prints each line's address at the start, and the number
// of exchanges that they served at the end.
type benchLinesCommand struct {
	Count        int           `arg:""`
	MetersOnEach int           `arg:""`
	FirstMeter   int           `arg:""`
	Latency      time.Duration `arg:""`
}

// benchMeter gives each meter of a fleet data of its own, whatever its link address.
func benchMeter(number int, link uint16) sim.Meter {
	meter := sim.NewMeter(uint16(number % 3))
	meter.Link, meter.Serial = link, 20_000_000+uint32(number)
	return meter
}

// benchIntervals gives the quarter-hours that a simulated meter holds, to compare with those that were stored.
func benchIntervals(number int, r metering.Range) []metering.Interval {
	meter := benchMeter(number, 1)
	line, err := sim.NewLine(sim.Options{}, meter)
	if err != nil {
		return nil
	}
	return line.Intervals(meter.Link, meter.Point, metering.Curve{Period: 15, Kind: metering.Increment}, r)
}

func (c *benchLinesCommand) Run(ctx context.Context, term console) error {
	// The simulator shares the cores that are being measured, and has memory to spare.
	debug.SetGCPercent(300)
	serving, ctx := errgroup.WithContext(withParent(ctx, term))
	lines := make([]*sim.Line, c.Count)
	for i := range lines {
		meters := make([]sim.Meter, c.MetersOnEach)
		for j := range meters {
			meters[j] = benchMeter(c.FirstMeter+i*c.MetersOnEach+j, uint16(1+j))
		}
		line, err := sim.NewLine(sim.Options{Latency: c.Latency}, meters...)
		if err != nil {
			return err
		}
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return err
		}
		lines[i] = line
		serving.Go(func() error { return line.Serve(ctx, listener) })
		fmt.Fprintln(term.out, listener.Addr())
	}
	err := serving.Wait()
	exchanges := 0
	for _, line := range lines {
		exchanges += line.Stats().Exchanges
	}
	fmt.Fprintln(term.out, exchanges)
	return err
}
