package front

import (
	"runtime"
	"time"

	"golang.org/x/time/rate"
)

// Go shares the processors evenly among goroutines, so thousands of busy anonymous clients would starve the calls to
// meters. So anonymous clients share one limit on the bytes parsed each second. The start of a request is not counted,
// since that is where a token would be.
const (
	anonymousBytesPerSecond = 8 << 20
	freeBytes               = 4 << 10
	longestPause            = 2 * time.Second
	// crowdedAbove is the number of anonymous clients that shows that connections arrive faster than they are served.
	crowdedAbove = 256
)

func newAnonymousRate() *rate.Limiter {
	return rate.NewLimiter(anonymousBytesPerSecond, anonymousBytesPerSecond/2)
}

// throttle delays an anonymous client that has cost the given bytes. It returns early if the client is dropped.
func (c *connections) throttle(one *client, bytes int64) {
	reservation := c.anonymousRate.ReserveN(time.Now(), min(int(bytes), c.anonymousRate.Burst()))
	delay := reservation.Delay()
	if delay == 0 {
		return
	}
	if delay > longestPause {
		// The reservation is cancelled, so that clients which come after a flood do not wait for it.
		reservation.Cancel()
	}
	select {
	case <-time.After(min(delay, longestPause)):
	case <-one.left:
		reservation.Cancel()
	}
}

// yieldIfCrowded lets the work that is waiting go before the next connection is accepted.
func (c *connections) yieldIfCrowded() {
	c.mu.Lock()
	crowded := c.light.clients.Len() > crowdedAbove || c.heavy.used > c.heavy.size/2
	c.mu.Unlock()
	if crowded {
		runtime.Gosched()
	}
}
