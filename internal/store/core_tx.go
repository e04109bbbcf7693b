package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// chunkSize is how many rows one statement names. It is well within both engines' limits on parameters.
const chunkSize = 500

type scanner = sqldb.Scanner

// conn runs the store's SQL. It is in a transaction if it comes from write, and outside one if it comes from read.
type conn struct {
	*core
	sql sqldb.Conn
	// These are nil outside a transaction. They gather what to signal and to notify of when it commits.
	topics  *[]string
	changed *txChanges
}

func (s *core) read(ctx context.Context) conn { return conn{core: s, sql: s.db.Read(ctx)} }

// Tx is a transaction. Its methods read and write rows, and leave the decisions to their caller.
type Tx struct{ conn }

// Now returns the time by the store's clock.
func (tx *Tx) Now() time.Time { return tx.now() }

// Update runs fn in a transaction, which also queues the notifications of what fn changed.
// After a deadlock it runs fn again, so fn must have no other effects.
func (s *Store) Update(ctx context.Context, fn func(*Tx) error) error {
	return s.write(ctx, func(c conn) error { return fn(&Tx{c}) })
}

// write is Update for the store's own methods.
func (s *core) write(ctx context.Context, fn func(conn) error) error {
	var topics []string
	var changed txChanges
	err := s.db.Write(ctx, func(tx sqldb.Conn) error {
		topics, changed = nil, txChanges{}
		c := conn{core: s, sql: tx, topics: &topics, changed: &changed}
		if err := fn(c); err != nil {
			return err
		}
		return c.queueNotifications(c.changed)
	})
	if err != nil {
		return err
	}
	s.signals.raise(topics)
	if offer := s.offerUrgent.Load(); offer != nil {
		for _, job := range changed.urgentJobs {
			(*offer)(job)
		}
	}
	if s.ended != nil {
		for _, ending := range changed.commands {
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

// These stand in for embedding sqldb.Conn, which would let other packages run SQL.

func (c conn) forUpdate(table string) string                  { return c.sql.ForUpdate(table) }
func (c conn) exec(query string, args ...any) error           { return c.sql.Exec(query, args...) }
func (c conn) change(query string, args ...any) error         { return c.sql.Change(query, args...) }
func (c conn) count(query string, args ...any) (int, error)   { return c.sql.Count(query, args...) }
func (c conn) row(query string, args ...any) *sql.Row         { return c.sql.Row(query, args...) }
func (c conn) exists(query string, args ...any) (bool, error) { return c.sql.Exists(query, args...) }

func (c conn) each(visit func(scanner) error, query string, args ...any) error {
	return c.sql.Each(visit, query, args...)
}

func collect[T any](c conn, scan func(scanner) (T, error), query string, args ...any) ([]T, error) {
	return sqldb.Collect(c.sql, scan, query, args...)
}

func scanValue[T any](row scanner) (T, error) { return sqldb.ScanValue[T](row) }

// insertAll runs "head VALUES ... tail" for any number of rows.
func (c conn) insertAll(head string, rows [][]any, tail string) error {
	for chunk := range slices.Chunk(rows, chunkSize) {
		values := strings.Repeat(","+placeholders(len(chunk[0])), len(chunk))[1:]
		if err := c.exec(head+" VALUES "+values+" "+tail, slices.Concat(chunk...)...); err != nil {
			return err
		}
	}
	return nil
}

// placeholders returns "(?,?,...)" for n parameters. There must be at least one.
func placeholders(n int) string { return "(?" + strings.Repeat(",?", n-1) + ")" }

func arguments[T any](values []T) []any {
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = value
	}
	return args
}

// orNotFound turns sql.ErrNoRows into an error that names what was not found.
func orNotFound(err error, thing metering.Phrase, id string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return metering.Errorf(metering.CodeNotFound, "there is no %s %q", thing, id)
	}
	return err
}

// advance adds one to a counter. Its row stays locked until the transaction ends.
func (c conn) advance(counter string) error {
	return c.exec(`UPDATE counters SET value = value + 1 WHERE name = ?`, counter)
}
