package store

import (
	"slices"
	"strconv"
	"sync"
)

// signals tell waiters in this process that a commit concerns them. They only
// spare a wait: another node's commits raise nothing, so waiters also poll.
type signals struct {
	mu      sync.Mutex
	waiters map[string][]chan struct{}
}

const batchesTopic = "batches"

func lineTopic(id int64) string { return "line " + strconv.FormatInt(id, 10) }

func (s *signals) watch(topic string) (raised <-chan struct{}, stop func()) {
	waiter := make(chan struct{}, 1)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiters == nil {
		s.waiters = map[string][]chan struct{}{}
	}
	s.waiters[topic] = append(s.waiters[topic], waiter)
	return waiter, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.waiters[topic] = slices.DeleteFunc(s.waiters[topic], func(other chan struct{}) bool { return other == waiter })
		if len(s.waiters[topic]) == 0 {
			delete(s.waiters, topic)
		}
	}
}

func (s *signals) raise(topics []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, topic := range topics {
		for _, waiter := range s.waiters[topic] {
			select {
			case waiter <- struct{}{}:
			default:
			}
		}
	}
}

// touch raises topics once the transaction has committed.
func (c conn) touch(topics ...string) { *c.touched = append(*c.touched, topics...) }

// WatchCommand signals when a command stops running, or ends.
func (s *Store) WatchCommand(id string) (raised <-chan struct{}, stop func()) {
	return s.changes.watch(id)
}

// WatchLine signals when a line gets work.
func (s *Store) WatchLine(id int64) (raised <-chan struct{}, stop func()) {
	return s.changes.watch(lineTopic(id))
}

// WatchBatches signals when a batch has commands left to fan out.
func (s *Store) WatchBatches() (raised <-chan struct{}, stop func()) {
	return s.changes.watch(batchesTopic)
}
