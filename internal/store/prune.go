package store

import (
	"context"
	"time"
)

const (
	traceAge          = 30 * 24 * time.Hour
	deliveryAge       = 30 * 24 * time.Hour
	idempotencyKeyAge = 7 * 24 * time.Hour
)

// Prune deletes old traces, deliveries and idempotency keys, a little at a time.
func (s *Store) Prune(ctx context.Context) error {
	for statement, age := range map[string]time.Duration{
		`DELETE FROM traces WHERE seq IN (SELECT seq FROM traces WHERE created_at < ? LIMIT ?)`:                                       traceAge,
		`DELETE FROM deliveries WHERE seq IN (SELECT seq FROM deliveries WHERE queued_at < ? LIMIT ?)`:                                deliveryAge,
		`DELETE FROM idempotency_keys WHERE (actor, name) IN (SELECT actor, name FROM idempotency_keys WHERE created_at < ? LIMIT ?)`: idempotencyKeyAge,
	} {
		for deleted := chunkSize; deleted == chunkSize; {
			var err error
			deleted, err = writeValue(ctx, s, func(c conn) (int, error) { return c.count(statement, millis(s.now().Add(-age)), chunkSize) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}
