package notify

import (
	"errors"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"

	"headend/internal/metering"
)

const (
	firstWait   = 2 * time.Second
	longestWait = time.Hour
	// longestRetryAfter bounds Retry-After, so that a delivery still has several attempts.
	longestRetryAfter = 24 * time.Hour
	giveUpAfter       = 3 * 24 * time.Hour
	mostLogged        = 10
)

// outcome is an attempt, with what its answer means for later attempts.
type outcome struct {
	metering.DeliveryAttempt
	retryAfter time.Duration
	gone       bool
}

// showsOutage reports whether the destination is down, as opposed to rejecting this one notification.
func (o outcome) showsOutage() bool {
	return o.HTTPStatus == 0 && !o.gone || o.HTTPStatus == http.StatusTooManyRequests ||
		o.HTTPStatus > http.StatusInternalServerError
}

// retryAfter parses a Retry-After header, which holds seconds or a date. It returns zero for anything else.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, longestRetryAfter)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), longestRetryAfter)
	}
	return 0
}

// backOff returns the wait before the next attempt. It adds up to a fifth at random, so that deliveries that failed
// together are not retried together.
func backOff(failures int, asked time.Duration) time.Duration {
	const mostDoublings = 20
	wait := min(firstWait<<min(failures, mostDoublings), longestWait)
	return max(wait, asked) + rand.N(wait/5)
}

// afterAttempt returns a delivery with the result of an attempt recorded.
func (s *Sender) afterAttempt(d metering.NotificationDelivery, attempt outcome) metering.NotificationDelivery {
	d.Attempts, d.NextAttempt = d.Attempts+1, time.Time{}
	d.Log = append(d.Log[max(0, len(d.Log)+1-mostLogged):], attempt.DeliveryAttempt)
	switch now := s.Now(); {
	case attempt.Error == "":
		d.Status = metering.Delivered
	case attempt.gone || now.Sub(d.QueuedAt) >= giveUpAfter:
		d.Status = metering.DeliveryFailed
	default:
		d.NextAttempt = now.Add(s.paced(backOff(d.Failures, attempt.retryAfter)))
		d.Failures++
	}
	return d
}
