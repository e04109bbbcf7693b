package store

// Each change in the feed has a number. On SQLite, the one writer advances a counter. On PostgreSQL a counter would
// make the nodes write one at a time. There, writers take numbers from a sequence under a shared lock, and a reader
// waits for that lock to be free.
const (
	feedLock    = `(103, hashtext(current_schema()))`
	feedCounter = `(SELECT value FROM counters WHERE name = 'feed')`
)

// nextInFeed returns an SQL expression for a new number. The next statement must use it exactly once.
func (c conn) nextInFeed() (expression string, err error) {
	if c.postgres {
		return `(SELECT nextval('feed_numbers') FROM pg_advisory_xact_lock_shared` + feedLock + `)`, nil
	}
	return feedCounter, c.advance("feed")
}

// lastFeedNumber returns an expression for the last number that was given to a change.
func (c conn) lastFeedNumber() string {
	if c.postgres {
		return `(SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END FROM feed_numbers)`
	}
	return feedCounter
}

// awaitFeedWriters waits, within a write, until each transaction that has taken a number has ended.
func (c conn) awaitFeedWriters() error {
	if !c.postgres {
		return nil
	}
	// Rolling back frees the lock at once, so that writers do not also wait for our commit.
	return c.exec(`SAVEPOINT drawn; SELECT pg_advisory_xact_lock` + feedLock + `; ROLLBACK TO drawn`)
}
