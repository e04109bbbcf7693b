// Package notify delivers the notifications that the store has queued.
package notify

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

const (
	// parallelRequests is how many requests go to one destination at a time.
	parallelRequests = 8
	// leaseTime is how soon a dead process's deliveries resume.
	leaseTime  = 8 * time.Second
	renewEvery = 2 * time.Second
	// outagePause is the pause after a destination is found to be down, so that it is not sent its whole backlog.
	outagePause = 5 * time.Second
)

// Config is what a Sender needs.
type Config struct {
	Outbox store.Outbox
	// AsSOAP returns a notification's envelope, and sets the headers that go with it.
	AsSOAP func(metering.NotificationFormat, metering.Notification, http.Header) ([]byte, error)
	// Pace shortens the waits between attempts to this fraction, for tests. Zero is 1.
	Pace float64
	Now  func() time.Time
}

// Sender delivers notifications.
type Sender struct {
	Config
	client *http.Client
}

// New makes a Sender.
func New(config Config) *Sender {
	if config.Pace == 0 {
		config.Pace = 1
	}
	return &Sender{Config: config, client: newClient()}
}

// Wake queues a job for each destination that has due deliveries and no job.
func (s *Sender) Wake(ctx context.Context) error {
	return s.Outbox.WakeDestinations(ctx, leaseTime)
}

// Close drops the connections that were kept open.
func (s *Sender) Close() { s.client.CloseIdleConnections() }

// Work makes a destination's deliveries until none is due, or ctx ends.
func (s *Sender) Work(ctx context.Context, job store.DeliveryJob) error {
	uncancelled := context.WithoutCancel(ctx)
	done := make(chan struct{})
	var renewal sync.WaitGroup
	renewal.Go(func() {
		for ticks := time.Tick(renewEvery); ; {
			select {
			case <-ticks:
				// If the lease lapses, the worst result is a repeated notification.
				_ = s.Outbox.RenewDestination(uncancelled, job, leaseTime)
			case <-done:
				return
			}
		}
	})
	wait, endpoint, err := s.drain(ctx, job)
	close(done)
	renewal.Wait()
	if ctx.Err() != nil {
		// On shutdown, another node may go on at once, unless the destination itself asked for the pause.
		if err = nil; wait == outagePause {
			wait = 0
		}
	}
	return errors.Join(err, s.Outbox.ReleaseDestination(uncancelled, job, endpoint, s.paced(wait)))
}

// drain makes deliveries until none is due. It returns the endpoint that it last used, and how long that should be left
// alone.
func (s *Sender) drain(ctx context.Context, job store.DeliveryJob) (wait time.Duration, endpoint store.Endpoint, err error) {
	for wait == 0 && ctx.Err() == nil {
		var due []metering.NotificationDelivery
		if endpoint, due, err = s.Outbox.DueDeliveries(ctx, job, parallelRequests); err == nil && len(due) == 0 {
			break
		}
		if err == nil {
			wait, err = s.deliver(ctx, job, endpoint, due)
		}
		if err != nil {
			return outagePause, endpoint, err
		}
	}
	return wait, endpoint, nil
}

// deliver makes one attempt at each delivery, and says how long to wait before any other.
func (s *Sender) deliver(
	ctx context.Context, job store.DeliveryJob, to store.Endpoint, due []metering.NotificationDelivery,
) (wait time.Duration, err error) {
	attempts := make([]outcome, len(due))
	var sending sync.WaitGroup
	for i := range due {
		sending.Go(func() { attempts[i] = s.send(ctx, to, due[i].Notification) })
	}
	sending.Wait()
	var tried []metering.NotificationDelivery
	down, gone := len(due) == parallelRequests, false
	for i, attempt := range attempts {
		// An attempt that a shutdown cut short says nothing about the destination.
		if attempt.HTTPStatus != 0 || ctx.Err() == nil {
			tried = append(tried, s.afterAttempt(due[i], attempt))
		}
		if attempt.showsOutage() {
			wait = max(wait, min(attempt.retryAfter, longestWait))
		} else {
			down = false
		}
		gone = gone || attempt.HTTPStatus == http.StatusGone
	}
	if down {
		wait = max(wait, outagePause)
	}
	uncancelled := context.WithoutCancel(ctx)
	if gone {
		err = s.Outbox.MarkDestinationGone(uncancelled, job, to)
	}
	return wait, errors.Join(err, s.Outbox.SaveAttempts(uncancelled, tried))
}

func (s *Sender) paced(wait time.Duration) time.Duration {
	return time.Duration(float64(wait) * s.Pace)
}
