package service

import (
	"cmp"
	"context"
	"sync/atomic"

	"headend/internal/metering"
	"headend/internal/store"
)

// The defaults of Limits.
const (
	DefaultMaxQueued       = 10_000_000
	DefaultMaxQueuedUrgent = 1_000_000
	DefaultMaxWaiting      = 10_000
	DefaultMaxRate         = 1_000
)

// Limits bound the work that users can have pending. A limit of zero takes its default.
type Limits struct {
	// MaxQueued and MaxQueuedUrgent are for the unfinished commands of each
	// priority, on all nodes. They are apart so that batches cannot shut out a single read.
	MaxQueued, MaxQueuedUrgent int64
	// MaxWaiting is for this node's requests that wait for a command.
	MaxWaiting int
	// MaxRate is how many requests a second each token or user may make of this node.
	MaxRate int
}

// queueCount lets most requests skip counting the queue. The queue cannot have grown by more than the commands made
// since the last count.
type queueCount struct {
	last    atomic.Pointer[store.Backlog]
	recount cached[store.Backlog]
}

// checkQueueLimit refuses more work while the queue is full. A repeat adds none.
func (c Caller) checkQueueLimit(ctx context.Context, urgent bool, key store.IdempotencyKey) error {
	limit, kind, flag := cmp.Or(c.service.Limits.MaxQueued, DefaultMaxQueued), metering.Phrase("routine"), "--max-queued"
	if urgent {
		limit, kind, flag = cmp.Or(c.service.Limits.MaxQueuedUrgent, DefaultMaxQueuedUrgent), "on-demand", "--max-queued-urgent"
	}
	newest, unmade, err := c.store.Queue.Intake(ctx)
	if err != nil {
		return err
	}
	counted := func(b *store.Backlog) int64 {
		if urgent {
			return b.Urgent
		}
		return b.Routine + unmade
	}
	known := &c.service.queueCount
	if last := cmp.Or(known.last.Load(), &store.Backlog{}); counted(last)+newest-last.Newest < limit {
		return nil
	}
	fresh, err := known.recount.get(func() (store.Backlog, error) { return c.store.Queue.Backlog(ctx) })
	if err != nil {
		return err
	}
	if known.last.Store(&fresh); counted(&fresh) < limit {
		return nil
	}
	if repeat, err := c.store.Queue.IsRepeat(ctx, key); repeat || err != nil {
		return err
	}
	return metering.Errorf(metering.CodeTooMany,
		"%d %s commands have not ended, and the limit is %d; try again later, cancel some, or raise %s",
		counted(&fresh), kind, limit, flag)
}
