package password

import (
	"maps"
	"sync"
	"time"
)

const (
	// Window is how long a failed sign-in counts.
	Window = 10 * time.Minute
	// These are the most failures in a Window. An address gets more, since an office may share one. A name gets the
	// most, so that a stranger cannot easily lock its owner out.
	triesPerNameAndAddress = 5
	triesPerAddress        = 50
	triesPerName           = 100
)

// Limiter counts this node's failed sign-ins. The zero value is ready.
type Limiter struct {
	mu     sync.Mutex
	counts map[source]tally
	swept  time.Time
}

type source struct{ name, address string }

type tally struct {
	tries int
	since time.Time
}

func limits(name, address string) map[source]int {
	return map[source]int{{name, address}: triesPerNameAndAddress, {address: address}: triesPerAddress, {name: name}: triesPerName}
}

// Try reports whether a sign-in may go ahead. It counts the attempt as a failure until Succeeded is called, so that
// many at once cannot pass the limit.
func (l *Limiter) Try(name, address string, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.counts == nil {
		l.counts = map[source]tally{}
	}
	if now.Sub(l.swept) >= time.Second {
		maps.DeleteFunc(l.counts, func(_ source, t tally) bool { return now.Sub(t.since) >= Window })
		l.swept = now
	}
	for from, most := range limits(name, address) {
		if l.counts[from].tries >= most {
			return false
		}
	}
	for from := range limits(name, address) {
		count := l.counts[from]
		if count.tries++; count.tries == 1 {
			count.since = now
		}
		l.counts[from] = count
	}
	return true
}

// Succeeded takes an attempt back, and forgives that name's failures from that address.
func (l *Limiter) Succeeded(name, address string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for from := range limits(name, address) {
		count := l.counts[from]
		count.tries = max(0, count.tries-1)
		l.counts[from] = count
	}
	delete(l.counts, source{name, address})
}
