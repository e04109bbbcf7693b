package store

import (
	"context"
	"time"

	"headend/internal/store/sqldb"
)

// IdempotencyDays is how long a request's key is remembered.
const IdempotencyDays = 7

// stillToDeliver leaves out a delivery that was queued just as its destination was deleted.
const stillToDeliver = `due_at > 0 AND destination_id IN (SELECT id FROM destinations)`

// Retention is for how many days each kind of record is kept. Zero is for ever.
type Retention struct {
	// History is commands, batches and calls.
	History int
	// Audit is the log of edits, and the commands and batches that program meters.
	Audit              int
	Traces, Deliveries int
	Readings           int
}

// Prune deletes what is older than r allows, a little at a time and behind
// urgent writes. Nodes may run it together, and it may be stopped at any point.
func (s *Store) Prune(ctx context.Context, r Retention) error {
	ctx = sqldb.WithUrgency(ctx, false)
	for _, prune := range []func() error{
		func() error {
			return s.deleteInChunks(ctx, `DELETE FROM idempotency_keys
				WHERE (actor, name) IN (SELECT actor, name FROM idempotency_keys WHERE created_at < ? LIMIT ?)`,
				s.daysAgo(IdempotencyDays))
		},
		func() error {
			return s.deleteInChunks(ctx, `DELETE FROM traces
				WHERE seq IN (SELECT seq FROM traces WHERE created_at < ? LIMIT ?)`, s.daysAgo(r.Traces))
		},
		func() error {
			return s.deleteInChunks(ctx, `DELETE FROM deliveries WHERE seq IN (SELECT seq FROM deliveries
				WHERE queued_at < ? AND NOT (`+stillToDeliver+`) LIMIT ?)`, s.daysAgo(r.Deliveries))
		},
		func() error { return s.pruneLog(ctx, "calls", "id", "started_at", s.daysAgo(r.History)) },
		func() error { return s.pruneLog(ctx, "edits", "seq", "at", s.daysAgo(r.Audit)) },
		func() error { return s.pruneHistory(ctx, s.daysAgo(r.History), s.daysAgo(r.Audit)) },
		func() error { return s.pruneReadings(ctx, r.Readings) },
	} {
		if err := prune(); err != nil {
			return err
		}
	}
	return nil
}

// daysAgo returns an instant as it is stored. For zero days it returns 0, which nothing is older than.
func (s *core) daysAgo(days int) int64 {
	if days == 0 {
		return 0
	}
	return millis(s.now().Add(-time.Duration(days) * 24 * time.Hour))
}

// deleteInChunks runs a statement that takes an instant and a limit, until it finds no more.
func (s *core) deleteInChunks(ctx context.Context, statement string, before int64) (err error) {
	for deleted := chunkSize; before != 0 && deleted == chunkSize && err == nil; {
		deleted, err = writeValue(ctx, s, func(c conn) (int, error) { return c.count(statement, before, chunkSize) })
	}
	return err
}

// pruneLog deletes the old rows of a log. It needs no index by age, since the oldest rows come first.
func (s *core) pruneLog(ctx context.Context, table, key, at string, before int64) error {
	return s.deleteInChunks(ctx, `DELETE FROM `+table+`
		WHERE `+at+` < ? AND `+key+` IN (SELECT `+key+` FROM `+table+` ORDER BY `+key+` LIMIT ?)`, before)
}
