package limit

import (
	"context"
	"sync"
)

// Turn is held by one at a time. The zero value is free.
type Turn struct {
	made sync.Once
	held chan struct{}
}

func (t *Turn) slot() chan struct{} {
	t.made.Do(func() { t.held = make(chan struct{}, 1) })
	return t.held
}

// Take waits a moment for the turn, and reports whether it got it.
func (t *Turn) Take(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, LongestWait)
	defer cancel()
	select {
	case t.slot() <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

// TryTake is Take with no wait.
func (t *Turn) TryTake() bool {
	select {
	case t.slot() <- struct{}{}:
		return true
	default:
		return false
	}
}

// End gives the turn up.
func (t *Turn) End() { <-t.slot() }
