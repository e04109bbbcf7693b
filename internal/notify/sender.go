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
	// atOnce is how many requests one destination is sent at a time.
	atOnce = 8
	// leaseTime is how soon a dead process's deliveries resume.
	leaseTime  = 8 * time.Second
	renewEvery = 2 * time.Second
	// rest spares a destination that is down the whole of its backlog.
	rest = 5 * time.Second
)

// Config is what a courier works with.
type Config struct {
	Store *store.Store
	// AsSOAP gives a notification's envelope, and sets the headers that go with it.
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

// New makes a courier.
func New(config Config) *Sender {
	if config.Pace == 0 {
		config.Pace = 1
	}
	return &Sender{Config: config, client: newClient()}
}

// Wake queues a job for each destination that has due deliveries and no job.
func (c *Sender) Wake(ctx context.Context) error {
	return c.Store.Outbox.WakeDestinations(ctx, leaseTime)
}

// Close drops the connections that were kept open.
func (c *Sender) Close() { c.client.CloseIdleConnections() }

// Work makes a destination's deliveries until none is due, or ctx ends.
func (c *Sender) Work(ctx context.Context, job store.DeliveryJob) error {
	lasting := context.WithoutCancel(ctx)
	done := make(chan struct{})
	var renewal sync.WaitGroup
	renewal.Go(func() {
		for ticks := time.Tick(renewEvery); ; {
			select {
			case <-ticks:
				// A lapsed lease costs no more than a repeated notification.
				_ = c.Store.Outbox.HoldDestination(lasting, job, leaseTime)
			case <-done:
				return
			}
		}
	})
	wait, endpoint, err := c.drain(ctx, job)
	close(done)
	renewal.Wait()
	if ctx.Err() != nil {
		// The rest after an outage is dropped, and one that the destination asked for is kept.
		if err = nil; wait == rest {
			wait = 0
		}
	}
	return errors.Join(err, c.Store.Outbox.RestDestination(lasting, job, endpoint, c.paced(wait)))
}

// drain says how long the endpoint that it last used should then be left alone.
func (c *Sender) drain(ctx context.Context, job store.DeliveryJob) (wait time.Duration, endpoint store.Endpoint, err error) {
	for wait == 0 && ctx.Err() == nil {
		var due []metering.NotificationDelivery
		if endpoint, due, err = c.Store.Outbox.DueDeliveries(ctx, job, atOnce); err == nil && len(due) == 0 {
			break
		}
		if err == nil {
			wait, err = c.deliver(ctx, job, endpoint, due)
		}
		if err != nil {
			return rest, endpoint, err
		}
	}
	return wait, endpoint, nil
}

// deliver makes one attempt at each delivery, and says how long to wait before any other.
func (c *Sender) deliver(ctx context.Context, job store.DeliveryJob, to store.Endpoint, due []metering.NotificationDelivery) (wait time.Duration, err error) {
	attempts := make([]outcome, len(due))
	var sending sync.WaitGroup
	for i := range due {
		sending.Go(func() { attempts[i] = c.send(ctx, to, due[i].Notification) })
	}
	sending.Wait()
	var tried []metering.NotificationDelivery
	down, gone := len(due) == atOnce, false
	for i, attempt := range attempts {
		// An attempt that a shutdown cut short says nothing about the destination.
		if attempt.HTTPStatus != 0 || ctx.Err() == nil {
			tried = append(tried, c.after(due[i], attempt))
		}
		if attempt.showsOutage() {
			wait = max(wait, min(attempt.retryAfter, longestWait))
		} else {
			down = false
		}
		gone = gone || attempt.HTTPStatus == http.StatusGone
	}
	if down {
		wait = max(wait, rest)
	}
	lasting := context.WithoutCancel(ctx)
	if gone {
		err = c.Store.Outbox.MarkDestinationGone(lasting, job, to)
	}
	return wait, errors.Join(err, c.Store.Outbox.SaveAttempts(lasting, tried))
}

func (c *Sender) paced(wait time.Duration) time.Duration {
	return time.Duration(float64(wait) * c.Pace)
}
