package service

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

const (
	// waitPoll is how soon a waiter notices a command that another node ended.
	waitPoll = 200 * time.Millisecond
	// outageGrace lets a wait outlast a quick restart of the database.
	outageGrace = 5 * time.Second
)

// Await gives a command once it has ended, or as it stands when ctx ends or the node stops.
func (c Caller) Await(ctx context.Context, id string) (metering.Command, error) {
	return c.SendAndAwait(ctx, func() (metering.Command, error) { return metering.Command{ID: id}, nil })
}

// SendAndAwait calls send, and waits for the command that it makes. If too many requests are waiting already, it does
// not call send. If the wait fails, it gives the command with the error.
func (c Caller) SendAndAwait(ctx context.Context, send func() (metering.Command, error)) (metering.Command, error) {
	waits := &c.service.waits
	if most := cmp.Or(c.service.Limits.MaxWaiting, DefaultMaxWaiting); !waits.reserve(most) {
		return metering.Command{}, metering.Errorf(metering.CodeTooMany,
			"%d requests are waiting for commands, which is the limit, so nothing was done; ask without waiting, try again later, or raise --max-waiting", most)
	}
	defer waits.release()
	sent, err := send()
	if err != nil {
		return metering.Command{}, err
	}
	limit.ReleaseIfSmall(ctx)
	ended, err := c.await(ctx, sent.ID)
	err = sqldb.NameOutage(err)
	if code := metering.CodeOf(err); code == metering.CodeUnavailable || code == metering.CodeTooMany {
		return sent, metering.Errorf(code, "%w; command %s is not lost, so ask for it later", err, sent.ID)
	}
	return ended, err
}

func (c Caller) await(ctx context.Context, id string) (metering.Command, error) {
	changed, unwatch := c.store.Queue.WatchCommand(id)
	defer unwatch()
	polled, leave := c.service.waits.join(c.store, id)
	defer leave()
	uncancelled := context.WithoutCancel(ctx)
	for {
		found, err := c.store.Queue.Command(uncancelled, id)
		if err == nil && found.Status.Ended() {
			return c.Command(uncancelled, id)
		}
		if err != nil && metering.CodeOf(sqldb.NameOutage(err)) != metering.CodeUnavailable {
			return found, err
		}
		select {
		case <-changed:
		case outage := <-polled:
			if outage != nil {
				return found, outage
			}
		case <-ctx.Done():
			return c.Command(uncancelled, id)
		case <-c.service.Stopping:
			return c.Command(uncancelled, id)
		}
	}
}

// Waiting counts this node's requests that are waiting for a command.
func (s *Service) Waiting() int {
	s.waits.mu.Lock()
	defer s.waits.mu.Unlock()
	return s.waits.reserved
}

// waits tracks the requests that are waiting for commands. One poll of the store serves them all.
type waits struct {
	mu       sync.Mutex
	reserved int
	// waiters maps each request's channel to its command's id. The channel gets nil when the command ends, or the
	// error of a lasting outage.
	waiters     map[chan error]string
	stopPolling context.CancelFunc
}

func (w *waits) reserve(limit int) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.reserved >= limit {
		return false
	}
	w.reserved++
	return true
}

func (w *waits) release() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.reserved--
}

func (w *waits) join(db *store.Store, id string) (polled <-chan error, leave func()) {
	waiter := make(chan error, 1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.waiters) == 0 {
		ctx, stop := context.WithCancel(context.Background())
		w.waiters, w.stopPolling = map[chan error]string{}, stop
		go w.poll(ctx, db)
	}
	w.waiters[waiter] = id
	return waiter, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if delete(w.waiters, waiter); len(w.waiters) == 0 {
			w.stopPolling()
		}
	}
}

func (w *waits) poll(ctx context.Context, db *store.Store) {
	ticker := time.NewTicker(waitPoll)
	defer ticker.Stop()
	for lastSuccess := time.Now(); ; {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		w.mu.Lock()
		waiters := maps.Clone(w.waiters)
		w.mu.Unlock()
		ended, err := db.Queue.EndedAmong(ctx, slices.Collect(maps.Values(waiters)))
		if err == nil && db.Failing() {
			// On a full disk a command cannot even expire.
			err = db.Check(ctx)
		}
		if err == nil {
			lastSuccess = time.Now()
		} else if time.Since(lastSuccess) < outageGrace {
			err = nil
		}
		slices.Sort(ended)
		for waiter, id := range waiters {
			if _, over := slices.BinarySearch(ended, id); over {
				notifyWaiter(waiter, nil)
			} else if err != nil {
				notifyWaiter(waiter, err)
			}
		}
	}
}

func notifyWaiter(waiter chan error, outage error) {
	select {
	case waiter <- outage:
	default:
	}
}
