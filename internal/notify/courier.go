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

	firstWait   = 2 * time.Second
	longestWait = time.Hour
	giveUpAfter = 3 * 24 * time.Hour
	mostLogged  = 10
)

// Config is what a courier works with.
type Config struct {
	Store *store.Store
	// AsSOAP gives a notification's envelope, and sets the headers that go with it.
	AsSOAP func(metering.Notification, http.Header) ([]byte, error)
	// Pace shortens the waits between attempts to this fraction, for tests. Zero is 1.
	Pace float64
	Now  func() time.Time
}

// Courier delivers notifications.
type Courier struct {
	Config
	client *http.Client
}

// New makes a courier.
func New(config Config) *Courier {
	if config.Pace == 0 {
		config.Pace = 1
	}
	return &Courier{Config: config, client: newClient()}
}

// Wake queues a job for each destination that has due deliveries and no job.
func (c *Courier) Wake(ctx context.Context) error { return c.Store.WakeDestinations(ctx, leaseTime) }

// Close drops the connections that were kept open.
func (c *Courier) Close() { c.client.CloseIdleConnections() }

// Work makes a destination's deliveries until none is due, or ctx ends.
func (c *Courier) Work(ctx context.Context, job store.DeliveryJob) error {
	lasting := context.WithoutCancel(ctx)
	done := make(chan struct{})
	var renewal sync.WaitGroup
	renewal.Go(func() {
		for ticks := time.Tick(renewEvery); ; {
			select {
			case <-ticks:
				// A lapsed lease costs no more than a repeated notification.
				_ = c.Store.HoldDestination(lasting, job, leaseTime)
			case <-done:
				return
			}
		}
	})
	wait, err := c.drain(ctx, job)
	close(done)
	renewal.Wait()
	if ctx.Err() != nil {
		wait, err = 0, nil
	}
	return errors.Join(err, c.Store.HoldDestination(lasting, job, c.paced(wait)))
}

// drain says how long the destination should then be left alone.
func (c *Courier) drain(ctx context.Context, job store.DeliveryJob) (time.Duration, error) {
	for ctx.Err() == nil {
		endpoint, due, err := c.Store.DueDeliveries(ctx, job, atOnce)
		if err != nil {
			return rest, err
		}
		if len(due) == 0 {
			break
		}
		attempts := make([]metering.DeliveryAttempt, len(due))
		var sending sync.WaitGroup
		for i := range due {
			sending.Go(func() { attempts[i] = c.send(ctx, endpoint, due[i].Notification) })
		}
		sending.Wait()
		var tried []metering.NotificationDelivery
		down := len(due) == atOnce
		for i, attempt := range attempts {
			// An attempt that a shutdown cut short says nothing about the destination.
			if attempt.HTTPStatus != 0 || ctx.Err() == nil {
				tried = append(tried, c.after(due[i], attempt))
			}
			down = down && showsOutage(attempt)
		}
		if err := c.Store.SaveAttempts(context.WithoutCancel(ctx), tried); err != nil || down {
			return rest, err
		}
	}
	return 0, nil
}

// showsOutage tells a destination that is down from one that rejects a notification.
func showsOutage(attempt metering.DeliveryAttempt) bool {
	return attempt.HTTPStatus == 0 || attempt.HTTPStatus == http.StatusTooManyRequests || attempt.HTTPStatus > http.StatusInternalServerError
}

// after gives a delivery as an attempt leaves it.
func (c *Courier) after(d metering.NotificationDelivery, attempt metering.DeliveryAttempt) metering.NotificationDelivery {
	const mostDoublings = 20
	d.Attempts, d.NextAttempt = d.Attempts+1, time.Time{}
	d.Log = append(d.Log[max(0, len(d.Log)+1-mostLogged):], attempt)
	switch now := c.Now(); {
	case attempt.Error == "":
		d.Status = metering.Delivered
	case now.Sub(d.QueuedAt) >= giveUpAfter:
		d.Status = metering.DeliveryFailed
	default:
		d.NextAttempt = now.Add(c.paced(min(firstWait<<min(d.Failures, mostDoublings), longestWait)))
		d.Failures++
	}
	return d
}

func (c *Courier) paced(wait time.Duration) time.Duration {
	return time.Duration(float64(wait) * c.Pace)
}
