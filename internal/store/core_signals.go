package store

import (
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
)

// signals tell waiters in this process that a commit concerns them. Another node's commits send no signal, so waiters
// must also poll.
type signals struct {
	mu      sync.Mutex
	waiters map[string][]*func()
	// interruptions counts the commands that were cancelled, expired or requeued.
	interruptions atomic.Int64
}

const batchesTopic = "batches"

func lineTopic(id int64) string { return "line " + strconv.FormatInt(id, 10) }

// on registers tell to be called whenever the topic is raised. It must not block.
func (s *signals) on(topic string, tell func()) (stop func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiters == nil {
		s.waiters = map[string][]*func(){}
	}
	s.waiters[topic] = append(s.waiters[topic], &tell)
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.waiters[topic] = slices.DeleteFunc(s.waiters[topic], func(other *func()) bool { return other == &tell })
		if len(s.waiters[topic]) == 0 {
			delete(s.waiters, topic)
		}
	}
}

func (s *signals) watch(topic string) (raised <-chan struct{}, stop func()) {
	waiter := make(chan struct{}, 1)
	return waiter, s.on(topic, func() {
		select {
		case waiter <- struct{}{}:
		default:
		}
	})
}

func (s *signals) raise(topics []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, topic := range topics {
		for _, tell := range s.waiters[topic] {
			(*tell)()
		}
	}
}

// signal raises topics once the transaction has committed.
func (c conn) signal(topics ...string) { *c.topics = append(*c.topics, topics...) }
