package dispatch

import (
	"context"
	"math"
	"time"
)

// watch gives a context that ends when the command is cancelled or requeued.
// It waits on a timer, since a goroutine for each of thousands of calls costs memory.
func (a *attempt) watch(ctx context.Context) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	db, watched := a.Store, a.Command
	// Only another node's changes need polling. Routine commands poll less often, since they are many and each of
	// their steps checks too.
	every := time.Duration(math.MaxInt64)
	if db.Shared() {
		if every = pollEvery; !watched.Urgent {
			every *= 20
		}
	}
	var check *time.Timer
	check = time.AfterFunc(math.MaxInt64, func() {
		if ctx.Err() != nil {
			return
		}
		check.Reset(every)
		if running, err := db.Queue.StillRunning(ctx, watched); err == nil && !running {
			cancel(errCancelled)
		}
	})
	check.Reset(every)
	unwatch := db.Queue.OnInterrupted(a.Work, func() { check.Reset(0) })
	return ctx, func() { unwatch(); cancel(nil); check.Stop() }
}
