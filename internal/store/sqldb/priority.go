package sqldb

import (
	"context"
	"database/sql"
)

type routineKey struct{}

// WithUrgency marks the writes made under ctx as urgent, which they are by
// default, or as routine. Routine ones queue apart, so that thousands of calls
// ending together do not keep a request or a lease's renewal waiting.
func WithUrgency(ctx context.Context, urgent bool) context.Context {
	return context.WithValue(ctx, routineKey{}, !urgent)
}

func isUrgent(ctx context.Context) bool {
	routine, _ := ctx.Value(routineKey{}).(bool)
	return !routine
}

// transactor runs fn in a transaction, perhaps more than once.
type transactor func(ctx context.Context, fn func(context.Context, *sql.Tx) error) error

// limitRoutine limits how many routine transactions run at once, which keeps connections free for urgent ones.
func limitRoutine(transact transactor, most int) transactor {
	turns := make(chan struct{}, most)
	return func(ctx context.Context, fn func(context.Context, *sql.Tx) error) error {
		if !isUrgent(ctx) {
			select {
			case turns <- struct{}{}:
				defer func() { <-turns }()
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return transact(ctx, fn)
	}
}
