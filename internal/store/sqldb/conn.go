package sqldb

import (
	"context"
	"database/sql"
	"errors"
)

// ErrStop ends Each without an error when its visitor returns it.
var ErrStop = errors.New("enough rows")

// Scanner is one row of a result.
type Scanner interface{ Scan(dest ...any) error }

// querier is a pool or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Conn runs SQL, written with ? for parameters, on either engine.
type Conn struct {
	db      *DB
	ctx     context.Context
	querier querier
}

// Context returns the context under which the statements run.
func (c Conn) Context() context.Context { return c.ctx }

// Postgres reports whether the engine is PostgreSQL.
func (c Conn) Postgres() bool { return c.db.postgres }

// Tx returns the transaction, or nil if there is none.
func (c Conn) Tx() *sql.Tx {
	tx, _ := c.querier.(*sql.Tx)
	return tx
}

// ForUpdate ends a SELECT that locks its rows of one table. SQLite has one writer, and so needs no locks.
func (c Conn) ForUpdate(table string) string {
	if c.db.postgres {
		return " FOR NO KEY UPDATE OF " + table
	}
	return ""
}

// Exec runs a statement.
func (c Conn) Exec(query string, args ...any) error {
	_, err := c.querier.ExecContext(c.ctx, c.db.bind(query), args...)
	return err
}

// Count runs a statement, and returns the number of rows that it changed.
func (c Conn) Count(query string, args ...any) (int, error) {
	result, err := c.querier.ExecContext(c.ctx, c.db.bind(query), args...)
	if err != nil {
		return 0, err
	}
	changed, err := result.RowsAffected()
	return int(changed), err
}

// Change runs a statement, and returns sql.ErrNoRows if it changed no row.
func (c Conn) Change(query string, args ...any) error {
	changed, err := c.Count(query, args...)
	if err == nil && changed == 0 {
		return sql.ErrNoRows
	}
	return err
}

// Row runs a query for one row.
func (c Conn) Row(query string, args ...any) *sql.Row {
	return c.querier.QueryRowContext(c.ctx, c.db.bind(query), args...)
}

// Rows runs a query. The caller closes the rows.
func (c Conn) Rows(query string, args ...any) (*sql.Rows, error) {
	return c.querier.QueryContext(c.ctx, c.db.bind(query), args...)
}

// Exists reports whether a query finds a row.
func (c Conn) Exists(query string, args ...any) (found bool, err error) {
	err = c.Row(`SELECT EXISTS (`+query+`)`, args...).Scan(&found)
	return found, err
}

// Each calls visit for each row of a query.
func (c Conn) Each(visit func(Scanner) error, query string, args ...any) error {
	rows, err := c.Rows(query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); errors.Is(err, ErrStop) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return rows.Err()
}

// Collect returns what scan makes of each row of a query.
func Collect[T any](c Conn, scan func(Scanner) (T, error), query string, args ...any) ([]T, error) {
	items := []T{}
	err := c.Each(func(row Scanner) error {
		item, err := scan(row)
		items = append(items, item)
		return err
	}, query, args...)
	return items, err
}

// ScanValue scans a row of one column.
func ScanValue[T any](row Scanner) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}
