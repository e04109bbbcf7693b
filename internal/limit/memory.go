// Package limit keeps clients, all together, within what a node can serve: the memory
// that their requests take, how fast each may ask, and how much they can make it log.
package limit

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"headend/internal/metering"
)

const (
	// longestWait is how long a request waits for memory, or for a Lock, before it is refused.
	longestWait = 5 * time.Second

	// A request that needs up to uncounted bytes takes nothing from a budget. One that needs up to smallRequest never
	// waits behind a larger one.
	uncounted    = 32 << 10
	smallRequest = 2 << 20
)

// Memory is what a node's requests may take between them. Anonymous
// requests have a budget of their own, so they cannot shut out those with a token.
type Memory struct{ anonymous, identified budget }

// NewMemory makes a node's budgets. Each has room for the largest request that the limits allow.
func NewMemory() *Memory {
	return &Memory{
		anonymous:  budget{small: newPool(16 << 20), large: newPool(48 << 20)},
		identified: budget{small: newPool(48 << 20), large: newPool(192 << 20)},
	}
}

type budget struct{ small, large *pool }

// pool gives out its bytes in the order in which they were asked for.
type pool struct {
	size int64
	free *semaphore.Weighted
}

func newPool(size int64) *pool { return &pool{size: size, free: semaphore.NewWeighted(size)} }

func (p *pool) take(ctx context.Context, wait time.Duration, bytes int64) bool {
	if p.free.TryAcquire(bytes) {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	return p.free.Acquire(ctx, bytes) == nil
}

// share is what one request has taken from a pool.
type share struct {
	pool  *pool
	bytes int64
}

// grow gives the share for a request that now needs so many bytes in all.
func (b budget) grow(ctx context.Context, wait time.Duration, held share, needed int64) (share, error) {
	if needed <= uncounted {
		held.release()
		return share{}, nil
	}
	from := b.small
	if needed > smallRequest {
		from = b.large
	}
	// A request that is larger than the whole pool runs alone.
	grown := share{pool: from, bytes: min(needed, from.size)}
	more := grown.bytes
	if held.pool == from {
		more -= held.bytes
	}
	if more > 0 && !from.take(ctx, wait, more) {
		return held, metering.Errorf(metering.CodeTooMany,
			"other large requests are using this node's memory; try again in a moment, or ask for less at a time")
	}
	if held.pool != from {
		held.release()
	}
	return grown, nil
}

func (s share) release() {
	if s.pool != nil {
		s.pool.free.Release(s.bytes)
	}
}
