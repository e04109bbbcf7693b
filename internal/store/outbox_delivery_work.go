package store

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/riverqueue/river"

	"headend/internal/metering"
)

// DeliveryQueue names the queue of DeliveryJob.
const DeliveryQueue = "deliveries"

const deliveriesTopic = "deliveries"

// DeliveryJob asks a worker to make a destination's due deliveries. The
// deliveries table is the truth: if the job is lost, its lease lapses and
// another is queued.
type DeliveryJob struct {
	Destination string `json:"destination"`
	Lease       string `json:"lease"`
}

// Kind names the job to River.
func (DeliveryJob) Kind() string { return "deliver" }

// WatchDeliveries signals when deliveries have become due.
func (s Outbox) WatchDeliveries() (raised <-chan struct{}, stop func()) {
	return s.signals.watch(deliveriesTopic)
}

// WakeDestinations leases each free destination that has due deliveries, and queues its job.
func (s Outbox) WakeDestinations(ctx context.Context, lease time.Duration) error {
	now := millis(s.now())
	waiting, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM destinations WHERE lease_until <= ?
		AND EXISTS (SELECT 1 FROM deliveries WHERE destination_id = destinations.id AND due_at > 0 AND due_at <= ?)`,
		now, now)
	for i := 0; i < len(waiting) && err == nil; i++ {
		job := DeliveryJob{Destination: waiting[i], Lease: rand.Text()}
		err = s.write(ctx, func(c conn) error {
			taken, err := c.count(`UPDATE destinations SET lease = ?, lease_until = ? WHERE id = ? AND lease_until <= ?`,
				job.Lease, millis(c.now().Add(lease)), job.Destination, now)
			if err == nil && taken > 0 {
				_, err = c.jobs.InsertTx(c.sql.Context(), c.sql.Tx(), job,
					&river.InsertOpts{Queue: DeliveryQueue, MaxAttempts: 1})
			}
			return err
		})
	}
	return err
}

// RenewDestination renews the job's lease, unless it has been lost.
func (s Outbox) RenewDestination(ctx context.Context, job DeliveryJob, lease time.Duration) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE destinations SET lease_until = ? WHERE id = ? AND lease = ?`,
			millis(c.now().Add(lease)), job.Destination, job.Lease)
	})
}

// ReleaseDestination ends the job's lease, and lets no other job start until wait has passed. There is no wait if the
// destination has been saved since the job read its endpoint.
func (s Outbox) ReleaseDestination(ctx context.Context, job DeliveryJob, tried Endpoint, wait time.Duration) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE destinations SET lease = '',
			lease_until = CASE WHEN CAST(? AS BIGINT) IN (0, saved_at) THEN CAST(? AS BIGINT) ELSE 0 END
			WHERE id = ? AND lease = ?`, tried.savedAt, millis(c.now().Add(wait)), job.Destination, job.Lease)
	})
}

// MarkDestinationGone notes an answer of 410, unless the destination has been saved since the job read its endpoint.
func (s Outbox) MarkDestinationGone(ctx context.Context, job DeliveryJob, tried Endpoint) error {
	return s.write(ctx, func(c conn) error {
		same, err := c.exists(`SELECT 1 FROM destinations WHERE id = ? AND saved_at = ?`+c.forUpdate("destinations"),
			job.Destination, tried.savedAt)
		if !same {
			return err
		}
		return c.exec(`INSERT INTO settings (name, value) VALUES (?, '') ON CONFLICT DO NOTHING`, gonePrefix+job.Destination)
	})
}

// DueDeliveries returns the job's next deliveries, the longest due first. It returns none if the job has lost its
// lease.
func (s Outbox) DueDeliveries(ctx context.Context, job DeliveryJob, limit int) (Endpoint, []metering.NotificationDelivery, error) {
	c := s.read(ctx)
	endpoint, held, err := c.endpoint(job)
	if !held {
		return endpoint, nil, err
	}
	due, err := collect(c, withoutCursor(scanDelivery), selectDeliveries+`
		WHERE destination_id = ? AND due_at > 0 AND due_at <= ?
		ORDER BY due_at, seq LIMIT ?`, job.Destination, millis(c.now()), limit)
	return endpoint, due, err
}

// SaveAttempts stores deliveries as their attempts left them. One that was
// replayed meanwhile stays due.
func (s Outbox) SaveAttempts(ctx context.Context, deliveries []metering.NotificationDelivery) error {
	return s.write(ctx, func(c conn) error {
		for _, d := range deliveries {
			err := c.exec(`UPDATE deliveries SET status = ?, attempts = ?, failures = ?, due_at = ?, log = ?
				WHERE id = ? AND queued_at = ? AND due_at > 0`,
				d.Status, d.Attempts, d.Failures, millis(d.NextAttempt), logText(d.Log), d.ID, millis(d.QueuedAt))
			if err != nil {
				return err
			}
		}
		return nil
	})
}
