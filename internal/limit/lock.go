package limit

import (
	"context"
	"sync"
)

// Lock is a mutex for which a request waits only briefly. The zero value is unlocked.
type Lock struct {
	made sync.Once
	one  *pool
}

func (l *Lock) pool() *pool {
	l.made.Do(func() { l.one = newPool(1) })
	return l.one
}

// Acquire waits up to longestWait for the lock, and reports whether it got it.
func (l *Lock) Acquire(ctx context.Context) bool { return l.pool().take(ctx, longestWait, 1) }

// TryAcquire is Acquire with no wait.
func (l *Lock) TryAcquire() bool { return l.pool().free.TryAcquire(1) }

// Release frees the lock.
func (l *Lock) Release() { l.pool().free.Release(1) }
