package front

import (
	"runtime"
	"time"

	"golang.org/x/time/rate"
)

// Go shares the processors evenly among goroutines, so thousands of busy anonymous clients
// would leave the calls next to nothing. All of them together are held to a pace, counted
// in bytes to parse. The start of a request is free, since that is where a token would be.
const (
	anonymousBytesASecond = 8 << 20
	freeBytes             = 4 << 10
	longestPause          = 2 * time.Second
	// crowd is how many anonymous clients show that connections are coming faster than they are served.
	crowd = 256
)

func newPace() *rate.Limiter { return rate.NewLimiter(anonymousBytesASecond, anonymousBytesASecond/2) }

// pause holds up an anonymous client that has cost so many bytes, unless it is dropped meanwhile.
func (c *connections) pause(one *client, bytes int64) {
	turn := c.pace.ReserveN(time.Now(), min(int(bytes), c.pace.Burst()))
	delay := turn.Delay()
	if delay == 0 {
		return
	}
	if delay > longestPause {
		// Debts do not pile up for the clients that come after a flood.
		turn.Cancel()
	}
	select {
	case <-time.After(min(delay, longestPause)):
	case <-one.left:
		turn.Cancel()
	}
}

// yieldIfCrowded lets the work that is waiting go before the next connection is accepted.
func (c *connections) yieldIfCrowded() {
	c.mu.Lock()
	crowded := c.light.clients.Len() > crowd || c.heavy.used > c.heavy.size/2
	c.mu.Unlock()
	if crowded {
		runtime.Gosched()
	}
}
