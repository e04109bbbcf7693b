// Package sqldb hides the differences between SQLite and PostgreSQL: connections, transactions, parameters,
// migrations and outages. It knows nothing of meters.
package sqldb

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/riverqueue/river/riverdriver"
)

// DB is an open database on either engine.
type DB struct {
	// LinesHeld counts the leases that this process holds. The more there are, the longer routine writes gather.
	LinesHeld atomic.Int64

	writer, reader *sql.DB
	jobDriver      riverdriver.Driver[*sql.Tx]
	postgres       bool
	transact       transactor
	closers        []func() error
	health         health
	bound          boundQueries
}

// IsPostgres reports whether database names a PostgreSQL server.
func IsPostgres(database string) bool {
	return strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://")
}

// Open connects to a postgres:// URL, or opens a SQLite file, creating it if need be. It does not migrate.
// Connections limits those to PostgreSQL, and zero is the default.
func Open(ctx context.Context, database string, connections int, log *slog.Logger) (*DB, error) {
	db := &DB{}
	var err error
	if IsPostgres(database) {
		err = db.openPostgres(ctx, database, cmp.Or(connections, DefaultConnections), log)
	} else {
		err = db.openSQLite(ctx, database)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Close closes the database. Nothing may be using it.
func (db *DB) Close() error {
	var errs []error
	for _, closeOne := range slices.Backward(db.closers) {
		errs = append(errs, closeOne())
	}
	db.closers = nil
	return errors.Join(errs...)
}

// Postgres reports whether the engine is PostgreSQL.
func (db *DB) Postgres() bool { return db.postgres }

// JobDriver connects River, the job queue, to the database.
func (db *DB) JobDriver() riverdriver.Driver[*sql.Tx] { return db.jobDriver }

// Writer returns the pool of connections that may write, for work that cannot go through Write.
func (db *DB) Writer() *sql.DB { return db.writer }

// Read returns a Conn for queries outside a transaction.
func (db *DB) Read(ctx context.Context) Conn {
	if !db.postgres {
		// Under a context that can end, the driver starts a goroutine for each row.
		ctx = context.WithoutCancel(ctx)
	}
	return Conn{db: db, ctx: ctx, querier: db.reader}
}

// Write runs fn in a transaction. After a deadlock it runs fn again, so fn must have no other effects.
func (db *DB) Write(ctx context.Context, fn func(Conn) error) error {
	if err := db.health.fileInPlace(); err != nil {
		return err
	}
	err := db.transact(ctx, func(ctx context.Context, tx *sql.Tx) error { return fn(db.In(ctx, tx)) })
	if err != nil {
		db.health.note(err)
	}
	return err
}

// WriteOnce runs fn in a transaction that no other write shares, and does not run it again after a deadlock.
func (db *DB) WriteOnce(ctx context.Context, fn func(Conn) error) error {
	return inTransaction(ctx, db.writer, func(ctx context.Context, tx *sql.Tx) error { return fn(db.In(ctx, tx)) })
}

// In returns a Conn for a transaction that the caller has begun.
func (db *DB) In(ctx context.Context, tx *sql.Tx) Conn { return Conn{db: db, ctx: ctx, querier: tx} }
