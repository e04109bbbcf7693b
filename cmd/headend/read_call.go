package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"headend/internal/command"
	"headend/internal/line"
	"headend/internal/metering"
)

// localRead runs one command with no server, and keeps its readings in memory.
type localRead struct {
	term   console
	trace  bool
	dialer *line.Dialer
	line   metering.Line
	meter  metering.Meter

	command   metering.Command
	intervals []metering.Interval
	bar       *progressbar.ProgressBar
}

// read runs the command. After a lost connection it calls again, for as long as each call gets further than the last.
func (r *localRead) read(ctx context.Context) error {
	file, isFile := r.term.err.(*os.File)
	r.bar = progressbar.NewOptions(-1,
		progressbar.OptionSetWriter(r.term.err), progressbar.OptionSetDescription("reading"), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetVisibility(isFile && term.IsTerminal(int(file.Fd())) && !r.trace))
	defer func() { _ = r.bar.Finish() }()
	for {
		outcome := r.call(ctx)
		code := metering.CodeOf(outcome.Err)
		if !outcome.Advanced || ctx.Err() != nil || code != metering.CodeNoConnection && code != metering.CodeNoAnswer {
			return outcome.Err
		}
	}
}

func (r *localRead) call(ctx context.Context) command.Outcome {
	conn, err := r.dialer.Dial(ctx, r.line, nil)
	if err != nil {
		return command.Outcome{Err: err}
	}
	defer conn.Close()
	run := command.Run{
		Type: command.TypeOf(r.command.Type), Command: r.command, Meter: r.meter, Driver: drivers[r.meter.Protocol],
		Sessions:   &command.SessionCache{Wire: r.line.Wire(conn, time.Now, r.printTraffic)},
		Checkpoint: func(_ context.Context, progress command.Progress) error { r.addProgress(progress); return nil },
	}
	outcome := run.Execute(ctx)
	r.addProgress(outcome.Progress)
	_ = run.Sessions.Close(ctx)
	return outcome
}

func (r *localRead) addProgress(progress command.Progress) {
	if contact := progress.Readings.Contact; contact != nil && !contact.WrongSerial {
		r.meter.Serial, r.meter.Notes = contact.Serial, contact.Notes
		r.meter.Timekeeping.Seen = contact.Seen
	}
	if progress.Result != nil {
		r.command.Result = progress.Result
	}
	result := command.ResultOf[command.CurveResult](r.command)
	if result == nil {
		return
	}
	for _, curve := range progress.Readings.Curves {
		// The registers that a curve was worked out from come with it.
		if curve.Curve == result.Curve {
			r.intervals = append(r.intervals, curve.Intervals...)
		}
	}
	if result.Expected > 0 {
		r.bar.ChangeMax(result.Expected)
		_ = r.bar.Set(result.Period.Count(metering.Range{From: result.From, To: result.ReadTo}.In(r.meter.Zone())))
	}
}

func (r *localRead) printTraffic(traffic metering.Traffic) {
	if !r.trace {
		return
	}
	for _, entry := range drivers[r.meter.Protocol].Explain([]metering.Traffic{traffic}, r.meter.Zone()) {
		fmt.Fprintf(r.term.err, "%s %-8s %s\n%21s %s\n",
			entry.At.Format("15:04:05.000"), entry.Direction, entry.Hex, "", entry.Text)
	}
}
