package limit

import (
	"context"
	"sync"
)

// Turn is held by one at a time. The zero value is free.
type Turn struct {
	made sync.Once
	one  *pool
}

func (t *Turn) pool() *pool {
	t.made.Do(func() { t.one = newPool(1) })
	return t.one
}

// Take waits a moment for the turn, and reports whether it got it.
func (t *Turn) Take(ctx context.Context) bool { return t.pool().take(ctx, longestWait, 1) }

// TryTake is Take with no wait.
func (t *Turn) TryTake() bool { return t.pool().free.TryAcquire(1) }

// End gives the turn up.
func (t *Turn) End() { t.pool().free.Release(1) }
