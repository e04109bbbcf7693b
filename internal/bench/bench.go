// Package bench measures a real node against simulated lines, each in a process
// of its own, on loopback. A figure counts only if what was stored is exact.
package bench

import (
	"context"
	"fmt"
	"io"
	"time"

	"headend/internal/metering"
)

// Config says what to measure.
type Config struct {
	// Executable is headend, whose hidden subcommands of bench are the other processes.
	Executable string
	// Postgres is a server on which to make temporary schemas. Without it, SQLite is used.
	Postgres string
	// Directory is where SQLite's files go, for the length of the run.
	Directory string
	// Profiles, if set, is a directory for the node's CPU profiles.
	Profiles string
	// Meters and Latency are those of the night; BackfillMeters and Days, of the backfill.
	Meters, BackfillMeters, Days int
	Latency                      time.Duration
	// Expected gives the quarter-hours that a simulated meter holds. Meters count from 0.
	Expected func(meter int, r metering.Range) []metering.Interval
	Out, Log io.Writer
}

// Part is one measurement.
type Part func(context.Context, Config) error

// Parts are the measurements, by name.
var Parts = map[string]Part{"night": night, "backfill": backfill, "growth": growth}

func (c Config) printHeading(format string, args ...any) {
	fmt.Fprintf(c.Out, "\n"+format+"\n", args...)
}

func (c Config) printFigure(name, format string, args ...any) {
	fmt.Fprintf(c.Out, "  %-44s %s\n", name, fmt.Sprintf(format, args...))
}

// printWithTarget prints a figure beside its target, which is the most that it should be.
func (c Config) printWithTarget(name string, figure, target float64, unit string) {
	verdict := "met"
	if figure > target {
		verdict = "MISSED"
	}
	c.printFigure(name, "%-14s target %g %s: %s", fmt.Sprintf("%.1f %s", figure, unit), target, unit, verdict)
}
