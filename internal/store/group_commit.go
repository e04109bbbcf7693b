package store

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// groupTime bounds how long a group keeps taking in writes.
const groupTime = 20 * time.Millisecond

// groupCommit shares SQLite's one writer: the writes that are waiting run in
// one transaction, each under a savepoint, and pay for one sync.
type groupCommit struct {
	db            *sql.DB
	writes        chan *pendingWrite
	quit, stopped chan struct{}
}

type pendingWrite struct {
	fn   func(context.Context, *sql.Tx) error
	err  error
	done chan struct{}
}

func startGroupCommit(db *sql.DB) *groupCommit {
	g := &groupCommit{db: db, writes: make(chan *pendingWrite), quit: make(chan struct{}), stopped: make(chan struct{})}
	go func() {
		defer close(g.stopped)
		for {
			select {
			case first := <-g.writes:
				g.commit(first)
			case <-g.quit:
				return
			}
		}
	}()
	return g
}

func (g *groupCommit) stop() error {
	close(g.quit)
	<-g.stopped
	return nil
}

// transact heeds ctx only while it waits: interrupting a statement would roll
// back the whole group.
func (g *groupCommit) transact(ctx context.Context, fn func(context.Context, *sql.Tx) error) error {
	write := &pendingWrite{fn: fn, done: make(chan struct{})}
	select {
	case g.writes <- write:
		<-write.done
		return write.err
	case <-ctx.Done():
		return ctx.Err()
	case <-g.quit:
		return sql.ErrConnDone
	}
}

func (g *groupCommit) commit(first *pendingWrite) {
	group := []*pendingWrite{first}
	err := inTransaction(context.Background(), g.db, func(ctx context.Context, tx *sql.Tx) error {
		for began := time.Now(); ; {
			if err := group[len(group)-1].run(ctx, tx); err != nil || time.Since(began) > groupTime {
				return err
			}
			select {
			case next := <-g.writes:
				group = append(group, next)
			default:
				return nil
			}
		}
	})
	for _, write := range group {
		if write.err == nil {
			write.err = err
		}
		close(write.done)
	}
}

// run keeps the write's own error, and returns one that spoils the transaction.
func (w *pendingWrite) run(ctx context.Context, tx *sql.Tx) error {
	if _, err := tx.ExecContext(ctx, "SAVEPOINT one"); err != nil {
		return err
	}
	if w.err = w.fn(ctx, tx); w.err != nil {
		if _, err := tx.ExecContext(ctx, "ROLLBACK TO one"); err != nil {
			return errors.Join(w.err, err)
		}
	}
	_, err := tx.ExecContext(ctx, "RELEASE one")
	return err
}

func inTransaction(ctx context.Context, db *sql.DB, fn func(context.Context, *sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := fn(ctx, tx); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}
