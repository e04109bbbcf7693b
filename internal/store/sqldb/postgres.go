package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// These are the default and the least number of connections for queries. A node makes two more: one to listen for jobs,
// and one to watch the server.
const (
	DefaultConnections = 20
	FewestConnections  = 5
)

// pooledLife is how long a connection to a pooler is kept. It is short, since a full pooler makes its other clients
// wait until a connection closes.
const pooledLife = 2 * time.Second

const (
	deadlockDetected = "40P01"
	deadlockTries    = 5
)

func (db *DB) openPostgres(ctx context.Context, address string, connections int, log *slog.Logger) error {
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		return fmt.Errorf("read the database's URL: %w", err)
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 10 * time.Second
	}
	watch, err := watchServer(ctx, config.ConnConfig, log)
	if err != nil {
		return fmt.Errorf("reach PostgreSQL: %w", err)
	}
	db.closers = append(db.closers, watch.stop)
	var life time.Duration
	if watch.pooled {
		// PgBouncer's default pool has the size of our default, and must also hold our other two connections.
		connections, life = max(connections-2, FewestConnections), pooledLife
	}
	open := func(connections int) *sql.DB {
		pool := stdlib.OpenDB(*config.ConnConfig, stdlib.OptionBeforeConnect(watch.pointAtCurrent),
			stdlib.OptionShouldPing(watch.shouldPing))
		pool.SetMaxOpenConns(connections)
		pool.SetMaxIdleConns(connections)
		pool.SetConnMaxLifetime(life)
		// Closing fails if the server is lost, and that does no harm.
		db.closers = append(db.closers, func() error { _ = pool.Close(); return nil })
		return pool
	}
	writers := connections * 3 / 5
	db.postgres, db.writer, db.reader = true, open(writers), open(connections-writers)
	config.MaxConns, config.BeforeConnect = 1, watch.pointAtCurrent
	listener, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return err
	}
	db.closers = append(db.closers, func() error { listener.Close(); return nil })
	db.jobDriver = strictDriver{riverdatabasesql.NewWithPgxListener(db.writer, listener)}
	db.transact = limitRoutine(db.transactPostgres, writers/2)
	return nil
}

func (db *DB) transactPostgres(ctx context.Context, fn func(context.Context, *sql.Tx) error) error {
	for try := 1; ; try++ {
		err := inTransaction(ctx, db.writer, fn)
		if failure, ok := errors.AsType[*pgconn.PgError](err); !ok || failure.Code != deadlockDetected ||
			try == deadlockTries {
			return err
		}
	}
}
