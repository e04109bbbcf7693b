package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"headend/internal/metering"
)

// chunkSize is how many rows one statement names, well within both engines'
// limits on parameters.
const chunkSize = 500

type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

type scanner interface{ Scan(dest ...any) error }

// conn runs SQL, written with ? for parameters, on either engine.
type conn struct {
	*core
	ctx context.Context
	db  querier
	// tx, touched and news are set inside a write.
	tx      *sql.Tx
	touched *[]string
	changed *txChanges
}

func (s *core) read(ctx context.Context) conn {
	if !s.postgres {
		// Under a context that can end, the driver pays for a goroutine on each row.
		ctx = context.WithoutCancel(ctx)
	}
	return conn{core: s, ctx: ctx, db: s.reader}
}

// write runs fn in a transaction. It may run more than once.
func (s *core) write(ctx context.Context, fn func(conn) error) error {
	if err := s.health.fileInPlace(); err != nil {
		return err
	}
	var touched []string
	var made txChanges
	err := s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		touched, made = nil, txChanges{}
		c := conn{core: s, ctx: ctx, db: tx, tx: tx, touched: &touched, changed: &made}
		if err := fn(c); err != nil {
			return err
		}
		return c.queueNotifications(c.changed)
	})
	if err != nil {
		s.health.note(err)
		return err
	}
	s.changes.raise(touched)
	if offer := s.offerUrgent.Load(); offer != nil {
		for _, job := range made.urgentJobs {
			(*offer)(job)
		}
	}
	if s.ended != nil {
		for _, ending := range made.commands {
			s.ended(ending)
		}
	}
	return nil
}

// writeValue is write for a function with a result.
func writeValue[T any](ctx context.Context, s *core, fn func(conn) (T, error)) (value T, err error) {
	err = s.write(ctx, func(c conn) (err error) {
		value, err = fn(c)
		return err
	})
	return value, err
}

// forUpdate ends a SELECT that locks its rows of one table. SQLite's one
// writer needs no such thing.
func (c conn) forUpdate(table string) string {
	if c.postgres {
		return " FOR NO KEY UPDATE OF " + table
	}
	return ""
}

func (c conn) exec(query string, args ...any) error {
	_, err := c.db.ExecContext(c.ctx, c.bind(query), args...)
	return err
}

// count runs a statement and gives the number of rows that it changed.
func (c conn) count(query string, args ...any) (int, error) {
	result, err := c.db.ExecContext(c.ctx, c.bind(query), args...)
	if err != nil {
		return 0, err
	}
	changed, err := result.RowsAffected()
	return int(changed), err
}

func (c conn) row(query string, args ...any) *sql.Row {
	return c.db.QueryRowContext(c.ctx, c.bind(query), args...)
}

func (c conn) exists(query string, args ...any) (found bool, err error) {
	err = c.row(`SELECT EXISTS (`+query+`)`, args...).Scan(&found)
	return found, err
}

// errEnough stops each without failing it.
var errEnough = errors.New("enough rows")

func (c conn) each(visit func(scanner) error, query string, args ...any) error {
	rows, err := c.db.QueryContext(c.ctx, c.bind(query), args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return rows.Err()
}

func collect[T any](c conn, scan func(scanner) (T, error), query string, args ...any) ([]T, error) {
	items := []T{}
	err := c.each(func(row scanner) error {
		item, err := scan(row)
		items = append(items, item)
		return err
	}, query, args...)
	return items, err
}

func scanValue[T any](row scanner) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}

// insertAll runs "head VALUES ... tail" for any number of rows.
func (c conn) insertAll(head string, rows [][]any, tail string) error {
	for chunk := range slices.Chunk(rows, chunkSize) {
		values := strings.Repeat(","+marks(len(chunk[0])), len(chunk))[1:]
		if err := c.exec(head+" VALUES "+values+" "+tail, slices.Concat(chunk...)...); err != nil {
			return err
		}
	}
	return nil
}

// marks gives "(?,?,...)" for n parameters, of which there is at least one.
func marks(n int) string { return "(?" + strings.Repeat(",?", n-1) + ")" }

func arguments[T any](values []T) []any {
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = value
	}
	return args
}

// orNotFound names the thing that a query did not find.
func orNotFound(err error, thing, id string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return metering.Errorf(metering.CodeNotFound, "there is no %s %q", thing, id)
	}
	return err
}

// change runs a statement that must find its row, or gives sql.ErrNoRows.
func (c conn) change(query string, args ...any) error {
	changed, err := c.count(query, args...)
	if err == nil && changed == 0 {
		return sql.ErrNoRows
	}
	return err
}

// advance moves a counter on, and holds it until the transaction ends.
func (c conn) advance(counter string) error {
	return c.exec(`UPDATE counters SET value = value + 1 WHERE name = ?`, counter)
}
