package dispatch

import (
	"context"
	"sync"
	"time"
)

// PeriodicTask is work that every node repeats on its own ticker.
// No task waits for a leader to be elected, so all of them go on after another node's crash.
type PeriodicTask struct {
	// Name completes the log's "cannot ...".
	Name  string
	Every time.Duration
	Do    func(context.Context) error
	// Wake, if set, starts the next run early.
	Wake <-chan struct{}
}

// runPeriodicTasks runs the queue's own tasks and those of Config until ctx ends.
func (d *Dispatcher) runPeriodicTasks(ctx context.Context) {
	batchAdded, stop := d.Store.Queue.WatchBatches()
	defer stop()
	var running sync.WaitGroup
	for _, task := range append([]PeriodicTask{
		{Name: "expire commands", Every: 200 * time.Millisecond, Do: d.Store.Queue.ExpireCommands},
		{Name: "wake lines", Every: 100 * time.Millisecond, Do: d.Store.Queue.WakeDueLines},
		{Name: "wake abandoned lines", Every: 2 * time.Second, Do: d.Store.Queue.WakeAbandonedLines},
		{Name: "fan out batches", Every: time.Second, Do: d.Store.Queue.FanOut, Wake: batchAdded},
		{Name: "settle batches", Every: 5 * time.Second, Do: d.settleBatches},
		{Name: "fire schedules", Every: 500 * time.Millisecond, Do: d.fireSchedules},
	}, d.Tasks...) {
		task.Every = d.paced(task.Every)
		running.Go(func() { d.repeat(ctx, task) })
	}
	running.Wait()
}

// repeat runs a task until ctx ends. A failure that lasts is logged once.
func (d *Dispatcher) repeat(ctx context.Context, task PeriodicTask) {
	ticker := time.NewTicker(task.Every)
	defer ticker.Stop()
	for failing := false; ; {
		err := task.Do(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			d.Log.Error("cannot "+task.Name, "error", err)
		}
		failing = err != nil
		select {
		case <-ticker.C:
		case <-task.Wake:
		case <-ctx.Done():
			return
		}
	}
}
