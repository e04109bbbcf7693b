package store

// Each change has a number. SQLite's one writer simply advances a counter. On
// PostgreSQL that would make all nodes store one at a time, so writers draw
// from a sequence under a shared lock, and readers wait for that lock.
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

// lastDrawn gives an expression for the last number that was given to a change.
func (c conn) lastDrawn() string {
	if c.postgres {
		return `(SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END FROM feed_numbers)`
	}
	return feedCounter
}

// awaitDrawn waits, within a write, for whoever has drawn a number to commit or roll back.
func (c conn) awaitDrawn() error {
	if !c.postgres {
		return nil
	}
	// Rolling back frees the lock at once, so that writers do not also wait for our commit.
	return c.exec(`SAVEPOINT drawn; SELECT pg_advisory_xact_lock` + feedLock + `; ROLLBACK TO drawn`)
}
