package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// inGroupCommit runs a test on a fake clock, with a table of numbers.
func inGroupCommit(t *testing.T, linesHeld int64, test func(g *groupCommit, stored func() []int)) {
	path := filepath.Join(t.TempDir(), "numbers.db")
	synctest.Test(t, func(t *testing.T) {
		db := sql.OpenDB(sqliteFile(path))
		defer db.Close()
		must(db.Exec(`CREATE TABLE numbers (n BIGINT)`))
		var held atomic.Int64
		held.Store(linesHeld)
		g := startGroupCommit(db, &held)
		defer func() { _ = g.stop() }()
		test(g, func() []int {
			return must(Collect(Conn{db: &DB{}, ctx: t.Context(), querier: db}, ScanValue[int], `SELECT n FROM numbers ORDER BY rowid`))
		})
	})
}

func insertNumber(g *groupCommit, n int, urgent bool, then func() error) error {
	return g.transact(WithUrgency(context.Background(), urgent), func(ctx context.Context, tx *sql.Tx) error {
		must(tx.ExecContext(ctx, `INSERT INTO numbers VALUES (?)`, n))
		return then()
	})
}

func succeed() error { return nil }

func TestUrgentWriteOvertakesRoutineOnesAndAFailureSpoilsOnlyItself(t *testing.T) {
	inGroupCommit(t, 0, func(g *groupCommit, stored func() []int) {
		release, refused := make(chan struct{}), errors.New("refused")
		var writers sync.WaitGroup
		queue := func(n int, urgent bool, then func() error, want error) {
			writers.Go(func() {
				if err := insertNumber(g, n, urgent, then); !errors.Is(err, want) {
					t.Errorf("write %d: %v, want %v", n, err, want)
				}
			})
			synctest.Wait()
		}
		queue(1, false, func() error { <-release; return nil }, nil)
		queue(2, false, succeed, nil)
		queue(3, false, func() error { return refused }, refused)
		queue(4, false, succeed, nil)
		queue(5, true, succeed, nil)
		close(release)
		writers.Wait()
		if got := stored(); !slices.Equal(got, []int{1, 5, 2, 4}) {
			t.Errorf("stored %v", got)
		}
	})
}

func TestOnlyRoutineWritesWaitToGatherAndOnlyWhenManyLinesAreHeld(t *testing.T) {
	for _, c := range []struct {
		lines  int64
		urgent bool
		wait   time.Duration
	}{{4000, false, longestGather}, {4000, true, 0}, {10, false, 0}} {
		inGroupCommit(t, c.lines, func(g *groupCommit, _ func() []int) {
			began := time.Now()
			if err := errors.Join(insertNumber(g, 1, false, succeed), insertNumber(g, 2, c.urgent, succeed)); err != nil || time.Since(began) != c.wait {
				t.Errorf("%+v: waited %s, with error %v", c, time.Since(began), err)
			}
		})
	}
}
