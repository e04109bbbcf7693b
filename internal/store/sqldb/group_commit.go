package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
	"time"
)

const (
	// groupTime is how long one transaction goes on taking more writes.
	groupTime = 20 * time.Millisecond
	// After a commit, routine writes are left to gather, since a commit costs as much as several writes. The pause
	// grows with the number of lines being read.
	gatherForEachLine = 25 * time.Microsecond
	longestGather     = 40 * time.Millisecond
)

// groupCommit shares SQLite's one writer: the writes that are waiting run in
// one transaction, each under a savepoint, and pay for one sync. An urgent
// write waits for no more than one routine one.
type groupCommit struct {
	db              *sql.DB
	urgent, routine chan *pendingWrite
	linesHeld       *atomic.Int64
	quit, stopped   chan struct{}
}

type pendingWrite struct {
	fn     func(context.Context, *sql.Tx) error
	urgent bool
	err    error
	done   chan struct{}
}

func startGroupCommit(db *sql.DB, linesHeld *atomic.Int64) *groupCommit {
	g := &groupCommit{
		db: db, linesHeld: linesHeld, urgent: make(chan *pendingWrite), routine: make(chan *pendingWrite),
		quit: make(chan struct{}), stopped: make(chan struct{}),
	}
	go g.run()
	return g
}

func (g *groupCommit) run() {
	defer close(g.stopped)
	var gathered <-chan time.Time
	for routine := g.routine; ; {
		select {
		case first := <-g.urgent:
			g.commit(first)
		case first := <-routine:
			backlog := g.commit(first)
			if pause := min(time.Duration(g.linesHeld.Load())*gatherForEachLine, longestGather); !backlog &&
				pause >= time.Millisecond {
				routine, gathered = nil, time.After(pause)
			}
		case <-gathered:
			routine = g.routine
		case <-g.quit:
			return
		}
	}
}

func (g *groupCommit) stop() error {
	close(g.quit)
	<-g.stopped
	return nil
}

// transact obeys ctx only while the write waits for its turn. Interrupting a statement would roll back the whole group.
func (g *groupCommit) transact(ctx context.Context, fn func(context.Context, *sql.Tx) error) error {
	write := &pendingWrite{fn: fn, urgent: isUrgent(ctx), done: make(chan struct{})}
	queue := g.urgent
	if !write.urgent {
		queue = g.routine
	}
	select {
	case queue <- write:
		<-write.done
		return write.err
	case <-ctx.Done():
		return ctx.Err()
	case <-g.quit:
		return sql.ErrConnDone
	}
}

// commit runs a group, and reports whether it may have left routine writes waiting.
func (g *groupCommit) commit(first *pendingWrite) (backlog bool) {
	group, full := []*pendingWrite{first}, false
	err := inTransaction(context.Background(), g.db, func(ctx context.Context, tx *sql.Tx) error {
		for began := time.Now(); ; {
			write := group[len(group)-1]
			if err := write.run(ctx, tx); err != nil {
				return err
			}
			if full = time.Since(began) > groupTime; full {
				return nil
			}
			if write = g.next(write.urgent); write == nil {
				return nil
			}
			group = append(group, write)
		}
	})
	for _, write := range group {
		if write.err == nil {
			write.err = err
		}
		close(write.done)
	}
	// A single long write is no sign of a backlog, since the next one of its series may not be waiting yet.
	return group[len(group)-1].urgent || full && len(group) > 1
}

// next returns a write that is waiting, or nil.
func (g *groupCommit) next(onlyUrgent bool) *pendingWrite {
	select {
	case write := <-g.urgent:
		return write
	default:
	}
	if onlyUrgent {
		return nil
	}
	select {
	case write := <-g.routine:
		return write
	default:
		return nil
	}
}

// run keeps the write's own error in w. It returns an error only if the whole transaction must fail.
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
