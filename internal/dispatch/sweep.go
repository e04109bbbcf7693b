package dispatch

import (
	"context"
	"sync"
	"time"
)

// chore is work that every node repeats on its own ticker, so that none of it
// waits for a leader to be elected after a crash.
type chore struct {
	name  string
	every time.Duration
	do    func(context.Context) error
	// sooner, if set, brings the next turn forward.
	sooner <-chan struct{}
}

// Errand is a chore that belongs to another part of the product.
type Errand struct {
	Name  string
	Every time.Duration
	Do    func(context.Context) error
}

func (d *Dispatcher) sweep(ctx context.Context) {
	batches, stop := d.Store.Queue.WatchBatches()
	defer stop()
	var running sync.WaitGroup
	for _, c := range []chore{
		{"expire commands", 200 * time.Millisecond, d.Store.Queue.ExpireCommands, nil},
		{"wake lines", 100 * time.Millisecond, d.Store.Queue.WakeDueLines, nil},
		{"wake abandoned lines", 2 * time.Second, d.Store.Queue.WakeAbandonedLines, nil},
		{"fan out batches", time.Second, d.Store.Queue.FanOut, batches},
		{"settle batches", 5 * time.Second, d.settleBatches, nil},
		{"fire schedules", 500 * time.Millisecond, d.fireSchedules, nil},
	} {
		c.every = d.paced(c.every)
		running.Go(func() { d.repeat(ctx, c) })
	}
	for _, e := range d.Errands {
		running.Go(func() { d.repeat(ctx, chore{e.Name, d.paced(e.Every), e.Do, nil}) })
	}
	running.Wait()
}

// repeat logs a failure once, not at every turn for as long as it lasts.
func (d *Dispatcher) repeat(ctx context.Context, c chore) {
	ticker := time.NewTicker(c.every)
	defer ticker.Stop()
	for failing := false; ; {
		err := c.do(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			d.Log.Error("cannot "+c.name, "error", err)
		}
		failing = err != nil
		select {
		case <-ticker.C:
		case <-c.sooner:
		case <-ctx.Done():
			return
		}
	}
}
