package notify

import (
	"testing"
	"time"
)

func TestRetryAfterIsSecondsOrADateUpToADay(t *testing.T) {
	now := time.Date(2026, 6, 10, 8, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "Wed, 10 Jun 2026 09:30:00 GMT": 90 * time.Minute, "99999999999999999999999": longestRetryAfter,
		"Fri, 31 Dec 9999 23:59:59 GMT": longestRetryAfter, "Wed, 10 Jun 2026 07:00:00 GMT": 0, "": 0, "-5": 0, "soon": 0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q gives %s, want %s", header, got, want)
		}
	}
}

func TestBackOffIsSpreadOverAFifth(t *testing.T) {
	seen := map[time.Duration]bool{}
	for range 100 {
		wait := backOff(4, time.Second)
		if seen[wait] = true; wait < 32*time.Second || wait > 32*time.Second*6/5 {
			t.Fatalf("the fifth wait is %s", wait)
		}
	}
	if len(seen) < 50 {
		t.Errorf("100 waits have %d lengths", len(seen))
	}
}
