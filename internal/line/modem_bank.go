package line

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"time"

	"headend/internal/metering"
)

var errNoModem = metering.Problemf("no modem is left to try")

// modemBank hands this node's modems out, one call to each.
type modemBank struct {
	mu      sync.Mutex
	slots   map[string]*modemSlot
	waiters []*modemWaiter
}

// modemSlot is one modem, however many pools list it.
type modemSlot struct {
	// The bank's lock guards these.
	busy      bool
	restUntil time.Time
	fault     error
	failedIn  metering.ModemPool

	// freedAt is read only by the call that holds the modem.
	freedAt time.Time
}

// poolModem is a modem as one pool reaches it.
type poolModem struct {
	port metering.Line
	slot *modemSlot
}

type modemWaiter struct {
	pool   metering.ModemPool
	modems []poolModem
	urgent func() bool
	// granted gets a modem, or is closed if all of them are resting.
	granted chan poolModem
}

// resting reports whether the modem is left unused after a failure. An edit to the pool that it failed in ends the
// rest, since the edit may have fixed the cause.
func (s *modemSlot) resting(pool metering.ModemPool) bool {
	return time.Now().Before(s.restUntil) && (pool.ID != s.failedIn.ID || reflect.DeepEqual(pool, s.failedIn))
}

func (b *modemBank) slot(identity string) *modemSlot {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.slots == nil {
		b.slots = map[string]*modemSlot{}
	}
	if b.slots[identity] == nil {
		b.slots[identity] = &modemSlot{}
	}
	return b.slots[identity]
}

func (b *modemBank) state(pool metering.ModemPool, m poolModem) metering.ModemState {
	b.mu.Lock()
	defer b.mu.Unlock()
	state := metering.ModemState{Address: m.port.Address.String(), State: "free"}
	switch {
	case m.slot.busy:
		state.State = "busy"
	case m.slot.resting(pool):
		state.State, state.Fault, state.Translatable = "resting", m.slot.fault.Error(), metering.MessageOf(m.slot.fault)
	}
	return state
}

// take gives one of modems, waiting for as long as any of them is in a call.
func (b *modemBank) take(ctx context.Context, pool metering.ModemPool, modems []poolModem, urgent func() bool) (poolModem, error) {
	w := &modemWaiter{pool: pool, modems: modems, urgent: urgent, granted: make(chan poolModem, 1)}
	b.mu.Lock()
	b.waiters = append(b.waiters, w)
	b.mu.Unlock()
	b.assign()
	select {
	case m, ok := <-w.granted:
		if !ok {
			return m, errNoModem
		}
		return m, nil
	case <-ctx.Done():
		b.stopWaiting(w)
		return poolModem{}, ctx.Err()
	}
}

func (b *modemBank) stopWaiting(w *modemWaiter) {
	b.mu.Lock()
	b.waiters = slices.DeleteFunc(b.waiters, func(other *modemWaiter) bool { return other == w })
	b.mu.Unlock()
	select {
	case m, ok := <-w.granted:
		if ok {
			b.release(m.slot)
		}
	default:
	}
}

func (b *modemBank) release(s *modemSlot) {
	b.mu.Lock()
	s.busy, s.freedAt = false, time.Now()
	b.mu.Unlock()
	b.assign()
}

func (b *modemBank) rest(s *modemSlot, pool metering.ModemPool, fault error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s.restUntil, s.fault, s.failedIn = time.Now().Add(time.Duration(pool.Rest)), fault, pool
	time.AfterFunc(time.Duration(pool.Rest), b.assign)
}

// assign gives free modems to waiters: first to the urgent ones, and then in order of arrival.
func (b *modemBank) assign() {
	// urgent is the caller's code, so it runs outside the lock.
	urgent := map[*modemWaiter]bool{}
	for _, w := range b.waitersWithFreeModem() {
		urgent[w] = w.urgent != nil && w.urgent()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, turn := range []bool{true, false} {
		b.waiters = slices.DeleteFunc(b.waiters, func(w *modemWaiter) bool {
			isUrgent, asked := urgent[w]
			if !asked && w.freeModem() != nil {
				// Whoever added the waiter or freed the modem is about to assign.
				return false
			}
			return isUrgent == turn && w.answer()
		})
	}
}

func (b *modemBank) waitersWithFreeModem() []*modemWaiter {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(b.waiters), func(w *modemWaiter) bool { return w.freeModem() == nil })
}

func (w *modemWaiter) freeModem() *poolModem {
	for i, m := range w.modems {
		if !m.slot.busy && !m.slot.resting(w.pool) {
			return &w.modems[i]
		}
	}
	return nil
}

// answer gives the waiter a free modem, or tells it that all are resting. It reports whether the wait is over.
func (w *modemWaiter) answer() bool {
	if m := w.freeModem(); m != nil {
		m.slot.busy, m.slot.restUntil = true, time.Time{}
		w.granted <- *m
		return true
	}
	if slices.ContainsFunc(w.modems, func(m poolModem) bool { return m.slot.busy }) {
		return false
	}
	close(w.granted)
	return true
}
