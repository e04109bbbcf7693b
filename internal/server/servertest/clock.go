package servertest

import (
	"sync/atomic"
	"testing"
	"time"
)

// waitTimeout is long, since it only ends a test that has already gone wrong.
const waitTimeout = 90 * time.Second

// Clock is a fake clock that runs at the real pace, and can jump.
type Clock struct{ offset atomic.Int64 }

// NewClock gives a clock that reads an RFC 3339 time.
func NewClock(reading string) *Clock {
	c := &Clock{}
	c.Set(Time(reading))
	return c
}

// Now reads the clock.
func (c *Clock) Now() time.Time { return time.Now().Round(0).Add(time.Duration(c.offset.Load())) }

// Set makes the clock jump.
func (c *Clock) Set(t time.Time) { c.offset.Store(int64(time.Until(t))) }

// Now is for tests that need no jump. It begins on the morning of 10 June 2026, so
// that none depends on the real date, or meets a midnight or the nightly collection.
var Now = NewClock("2026-06-10T10:01:00+02:00").Now

// Time reads an RFC 3339 time that a test has written out.
func Time(text string) time.Time {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		panic(err)
	}
	return t
}

// Eventually waits for a condition.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	poll := time.NewTicker(20 * time.Millisecond)
	defer poll.Stop()
	for began := time.Now(); !holds(); <-poll.C {
		if time.Since(began) > waitTimeout {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
