package store

import "context"

// Each change has a number, and the feed's counter is the highest below which
// nothing is still to be committed. SQLite's one writer simply advances it. On
// PostgreSQL that would make all nodes store one at a time, so writers draw
// from a sequence under a shared lock, and readers move the counter up.
const (
	feedLock    = `(103, hashtext(current_schema()))`
	feedCounter = `(SELECT value FROM counters WHERE name = 'feed')`
)

// nextInFeed gives an expression for a new number, which the next statement must use once.
func (c conn) nextInFeed() (expression string, err error) {
	if c.postgres {
		return `(SELECT nextval('feed_numbers') FROM pg_advisory_xact_lock_shared` + feedLock + `)`, nil
	}
	return feedCounter, c.advance("feed")
}

// feedEnd gives a number that covers all that is committed, and up to which nothing can still appear.
func (s *Store) feedEnd(ctx context.Context) (settled int64, err error) {
	c := s.read(ctx)
	if !s.postgres {
		return scanValue[int64](c.row(`SELECT ` + feedCounter))
	}
	var drawn int64
	err = c.row(`SELECT `+feedCounter+`, CASE WHEN is_called THEN last_value ELSE last_value - 1 END FROM feed_numbers`).Scan(&settled, &drawn)
	if err != nil || drawn <= settled {
		return settled, err
	}
	// This waits for whoever has drawn a number to commit or roll back.
	if err := c.exec(`SELECT pg_advisory_xact_lock` + feedLock); err != nil {
		return 0, err
	}
	// The commit also makes the sequence durable, so a crash cannot reuse a number that a cursor has passed.
	return drawn, s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE counters SET value = GREATEST(value, ?) WHERE name = 'feed'`, drawn)
	})
}
