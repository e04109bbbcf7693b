package store

import "context"

// How many routine writes may be at the database at once: on SQLite enough to
// fill a group, and on PostgreSQL half the pool.
const (
	routineWritesOnSQLite   = 64
	routineWritesOnPostgres = postgresWriters / 2
)

type routineKey struct{}

// WithUrgency marks the writes made under ctx as urgent, which they are by
// default, or as routine. Routine ones queue apart, so that thousands of calls
// ending together do not keep a request or a lease's renewal waiting.
func WithUrgency(ctx context.Context, urgent bool) context.Context {
	return context.WithValue(ctx, routineKey{}, !urgent)
}

func (s *Store) takeTurn(ctx context.Context) (done func(), err error) {
	if routine, _ := ctx.Value(routineKey{}).(bool); !routine {
		return func() {}, nil
	}
	select {
	case s.routineTurns <- struct{}{}:
		return func() { <-s.routineTurns }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
