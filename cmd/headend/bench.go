package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/alecthomas/kong"

	"headend/internal/bench"
	"headend/internal/command"
)

type benchCommand struct {
	Run   benchRunCommand   `cmd:"" default:"withargs" help:"Measure a node against a simulated fleet, on loopback. The word \"run\" may be left out."`
	Node  benchNodeCommand  `cmd:"" hidden:""`
	Lines benchLinesCommand `cmd:"" hidden:""`
	Bare  benchBareCommand  `cmd:"" hidden:""`
}

type benchRunCommand struct {
	Parts          []string      `default:"night,backfill,growth" enum:"night,backfill,growth" help:"What to measure (default: ${default})."`
	Postgres       string        `placeholder:"URL" help:"Use temporary schemas on this PostgreSQL server, not SQLite."`
	Directory      string        `default:"." type:"existingdir" placeholder:"DIR" help:"Where the temporary SQLite files go: on the disk to be measured (default: here)."`
	Meters         int           `default:"100000" help:"The night's meters, ten to a line; a multiple of 100."`
	Latency        time.Duration `default:"300ms" help:"How long each of the night's exchanges takes."`
	BackfillMeters int           `default:"200" help:"The backfill's meters, each on its own line."`
	Days           int           `default:"360" help:"The backfill's days; a multiple of 10."`
	Profiles       string        `type:"existingdir" placeholder:"DIR" help:"Write the node's CPU profiles here."`
}

// These limits keep a run within the loopback's ports, of which each line takes two.
const mostBenchMeters, mostBackfillMeters = 150_000, 2000

func (c *benchRunCommand) Run(ctx context.Context, term console) error {
	switch {
	case c.Meters < 100 || c.Meters > mostBenchMeters || c.Meters%100 != 0:
		return fmt.Errorf("--meters must be a multiple of 100, up to %d", mostBenchMeters)
	case c.BackfillMeters < 1 || c.BackfillMeters > mostBackfillMeters:
		return fmt.Errorf("--backfill-meters must be from 1 to %d", mostBackfillMeters)
	case c.Days < 10 || c.Days > command.LongestRangeDays || c.Days%10 != 0:
		return fmt.Errorf("--days must be a multiple of 10, up to %d", command.LongestRangeDays)
	case c.Latency < 0 || c.Latency > time.Second:
		return errors.New("--latency must be from 0 to 1s")
	}
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	engine := "SQLite with full sync"
	if c.Postgres != "" {
		engine = "PostgreSQL"
	}
	fmt.Fprintf(term.out, "One node on %s, sharing %d cores with the simulator.\n", engine, runtime.GOMAXPROCS(0))
	config := bench.Config{
		Executable: executable, Postgres: c.Postgres, Directory: c.Directory, Profiles: c.Profiles,
		Meters: c.Meters, BackfillMeters: c.BackfillMeters, Days: c.Days, Latency: c.Latency,
		Expected: benchIntervals, Out: term.out, Log: term.err,
	}
	for _, name := range c.Parts {
		if err := bench.Parts[name](ctx, config); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// withParent gives a context that ends when the benchmark closes this process's input, or dies.
func withParent(ctx context.Context, term console) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = io.Copy(io.Discard, term.in)
		cancel()
	}()
	return ctx
}

// benchNodeCommand runs "serve" as a child process of the benchmark.
type benchNodeCommand struct {
	Serve      serveCommand `embed:""`
	CPUProfile string       `name:"cpu-profile"`
}

func (c *benchNodeCommand) Run(ctx context.Context, term console, parsed *kong.Context) error {
	if c.CPUProfile != "" {
		file, err := os.Create(c.CPUProfile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return c.Serve.Run(withParent(ctx, term), term, parsed)
}
