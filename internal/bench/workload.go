package bench

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"headend/internal/metering"
)

// longestRun makes a run stop by itself, however slow the machine.
const longestRun = time.Hour

// workload is one batch that reads the last days' quarter-hours from a fleet, into an empty database.
type workload struct {
	name string
	fleet
	days int
	// probed says to time on-demand reads and pages during the batch.
	probed bool
}

func (w workload) String() string {
	return fmt.Sprintf("%s, on %d lines, at %s an exchange", w.size(), w.lines, w.latency)
}

func (w workload) size() string {
	if w.days == 1 {
		return fmt.Sprintf("a day from %d meters", w.meters())
	}
	return fmt.Sprintf("%d days from %d meters", w.days, w.meters())
}

type outcome struct {
	span metering.Range
	// took runs from sending the batch to seeing it done.
	took  time.Duration
	waits waits
	// node is all that the process used, from its start to its exit.
	node                 usage
	exchanges, intervals int
	diskBytes            int64
}

func (w workload) run(ctx context.Context, c Config) (got outcome, err error) {
	ctx, cancel := context.WithTimeout(ctx, longestRun)
	defer cancel()
	zone := metering.MustZone(metering.DefaultZone)
	today := metering.DateOf(time.Now().In(zone))
	got.span = metering.Range{From: today.AddDays(-w.days).Start(zone), To: today.Start(zone)}

	db, err := newDatabase(ctx, c)
	if err != nil {
		return got, err
	}
	defer func() { err = errors.Join(err, db.drop(context.WithoutCancel(ctx))) }()
	lines, err := w.start(ctx, c)
	if err != nil {
		return got, err
	}
	defer lines.close()
	server, err := startNode(ctx, c, db, w.name)
	if err != nil {
		return got, err
	}
	defer server.close()
	if err := server.load(ctx, w.inventory(lines.addresses)); err != nil {
		return got, err
	}
	if err := w.measure(ctx, c, server, &got); err != nil {
		return got, err
	}
	if got.node, err = server.stop(); err != nil {
		return got, err
	}
	if got.exchanges, err = lines.stop(); err != nil {
		return got, err
	}
	if got.diskBytes, err = db.size(ctx); err != nil {
		return got, err
	}
	got.intervals, err = verify(ctx, db, w.meters(), got.span, c.Expected)
	return got, err
}

func (w workload) measure(ctx context.Context, c Config, server *node, got *outcome) (err error) {
	if w.probed {
		probes, startErr := startProbes(ctx, c, server, w.meters(), got.span.To)
		if startErr != nil {
			return startErr
		}
		defer func() {
			var probeErr error
			got.waits, probeErr = probes.stop()
			err = errors.Join(err, probeErr)
		}()
	}
	began := time.Now()
	err = server.readAll(ctx, got.span, w.meters())
	got.took = time.Since(began)
	return err
}

type bareOutcome struct {
	usage
	exchanges int
}

// runBare makes the same exchanges with no decoding and no store.
func (w workload) runBare(ctx context.Context, c Config, span metering.Range) (got bareOutcome, err error) {
	ctx, cancel := context.WithTimeout(ctx, longestRun)
	defer cancel()
	lines, err := w.start(ctx, c)
	if err != nil {
		return got, err
	}
	defer lines.close()
	loop, err := startChild(ctx, c, nil,
		append([]string{"bare", metering.DateOf(span.From).String(), strconv.Itoa(w.days)}, lines.addresses...)...)
	if err != nil {
		return got, err
	}
	_, doneErr := loop.line()
	if got.usage, err = loop.stop(); err != nil || doneErr != nil {
		return got, errors.Join(doneErr, err)
	}
	got.exchanges, err = lines.stop()
	return got, err
}
