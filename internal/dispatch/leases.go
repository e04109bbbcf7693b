package dispatch

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// A dead node's work resumes soon after leaseLength. A node that cannot renew a lease stops using the line hangUpTime
// before the lease lapses.
const (
	leaseLength = 16 * time.Second
	renewEvery  = 2 * time.Second
	hangUpTime  = 4 * time.Second
)

// leaseKeeper renews all this process's leases in one transaction.
type leaseKeeper struct {
	store *store.Store
	owner string

	mu   sync.Mutex
	held map[store.Lease]*heldLease
	// calling has the lines whose call has not ended. It is used only where leases cannot lapse.
	calling map[int64]*heldLease
}

// mayLapse is false on SQLite, where the file's lock shows that no other process can take a line. There, a renewal
// that waits behind a long write ends no call.
func (k *leaseKeeper) mayLapse() bool { return k.store.Shared() }

// heldLease is a lease that this process holds. Its context ends when the line may no longer be used.
type heldLease struct {
	store.Lease
	// urgent is the priority of the worker that holds it.
	urgent bool
	ctx    context.Context
	lose   context.CancelCauseFunc
	// These are nil for a lease that cannot lapse.
	watchdog  *time.Timer
	safeUntil atomic.Pointer[time.Time]
}

// take gives nil if the line is held, or has no such work.
func (k *leaseKeeper) take(ctx context.Context, wakeup store.Wakeup) (*heldLease, error) {
	ctx = sqldb.WithUrgency(ctx, wakeup.Urgent)
	k.mu.Lock()
	busy := k.calling[wakeup.LineID] != nil
	k.mu.Unlock()
	if busy {
		return nil, nil
	}
	lease, since, err := k.store.Queue.TakeLease(ctx, wakeup, k.owner, leaseLength)
	if since.IsZero() {
		return nil, err
	}
	h := &heldLease{Lease: lease, urgent: wakeup.Urgent}
	h.ctx, h.lose = context.WithCancelCause(ctx)
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.mayLapse() {
		h.watchdog = time.AfterFunc(leaseLength, func() { h.lose(store.ErrLeaseLost) })
		h.extend(since)
	} else {
		k.calling[lease.LineID] = h
	}
	k.held[lease] = h
	return h, nil
}

// extend moves the watchdog after a renewal. Since must be no later than the moment that the store renewed it.
func (h *heldLease) extend(since time.Time) {
	if h.watchdog == nil {
		return
	}
	until := since.Add(leaseLength - hangUpTime)
	h.safeUntil.Store(&until)
	h.watchdog.Reset(time.Until(until))
}

func (k *leaseKeeper) free(ctx context.Context, h *heldLease, call *metering.Call) error {
	// Freeing the lease may wake the line at once.
	k.mu.Lock()
	if k.calling[h.LineID] == h {
		delete(k.calling, h.LineID)
	}
	k.mu.Unlock()
	err := k.store.Queue.FreeLease(sqldb.WithUrgency(ctx, h.urgent), h.Lease, call)
	k.mu.Lock()
	delete(k.held, h.Lease)
	k.mu.Unlock()
	if h.watchdog != nil {
		h.watchdog.Stop()
	}
	h.lose(nil)
	return err
}

func (k *leaseKeeper) renew(ctx context.Context) error {
	k.mu.Lock()
	unrenewed := make(map[store.Lease]*heldLease, len(k.held))
	lines := make([]int64, 0, len(k.held))
	for lease, h := range k.held {
		unrenewed[lease], lines = h, append(lines, lease.LineID)
	}
	k.mu.Unlock()
	if len(lines) == 0 {
		return nil
	}
	asked := time.Now()
	renewed, err := k.store.Queue.RenewLeases(ctx, k.owner, lines, leaseLength)
	if err != nil {
		return err
	}
	for _, lease := range renewed {
		if h := unrenewed[lease]; h != nil {
			h.extend(asked)
			delete(unrenewed, lease)
		}
	}
	for _, h := range unrenewed {
		h.lose(store.ErrLeaseLost)
	}
	return nil
}

// leasedConn sends nothing once its lease may have lapsed. The watchdog alone is not enough: a process that was frozen
// may write before any of its timers fires.
type leasedConn struct {
	metering.Conn
	lease *heldLease
}

func (c leasedConn) Write(data []byte) (int, error) {
	if until := c.lease.safeUntil.Load(); until != nil && time.Now().After(*until) {
		c.lease.lose(store.ErrLeaseLost)
		return 0, store.ErrLeaseLost
	}
	return c.Conn.Write(data)
}
