// Package store holds the queries and transactions, in one set of SQL for SQLite and PostgreSQL. The rules for readings
// are in package ingest.
//
// A file's name starts with the field of Store that it serves, such as queue_leases.go. Files that start with core
// serve them all, and those that start with store hold the methods of Store itself.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"headend/internal/metering"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
)

// Config says which database to open.
type Config struct {
	// Database is a SQLite file's path, or a postgres:// URL.
	Database string
	// SecretKey encrypts meter keys. With SQLite it may be empty, and a key
	// file beside the database is used.
	SecretKey string
	// Connections is the most that queries use at once, on PostgreSQL. Zero is the default.
	Connections int
	// Ended, if set, is told of each command that this process ends, once that is committed. It must not block.
	Ended func(EndedCommand)
	// TimesChanged deals with a meter's stored readings, in the transaction that changes its time zone or summer time.
	// It is ingest.TimesChanged. Without it, such a change is refused.
	TimesChanged func(tx *Tx, before, after metering.Meter, by string) error
	// Drivers say what a meter of each protocol needs, when one is saved.
	Drivers metering.Drivers
	Now     func() time.Time
	Log     *slog.Logger
}

// Store is an open database. Its queries are grouped by subject, so that a package can be given only those it uses.
type Store struct {
	Fleet    Fleet
	Queue    Queue
	Readings Readings
	Outbox   Outbox
	Reports  Reports
	Accounts Accounts

	*core
}

// Fleet holds meters, lines, groups and what else describes the equipment.
type Fleet struct{ *core }

// Queue holds commands, batches and schedules, and the leases under which commands run.
type Queue struct{ *core }

// Readings holds what meters have given, and the findings against it.
type Readings struct{ *core }

// Outbox holds the notifications and scheduled files that leave the system.
type Outbox struct{ *core }

// Reports has the queries that go through many meters at once.
type Reports struct{ *core }

// Accounts holds users, tokens and the log of who changed what.
type Accounts struct{ *core }

// core is what the fields of Store share.
type core struct {
	drivers      metering.Drivers
	db           *sqldb.DB
	postgres     bool
	secrets      *seal.Sealer
	now          func() time.Time
	ended        func(EndedCommand)
	timesChanged func(tx *Tx, before, after metering.Meter, by string) error
	jobs         *river.Client[*sql.Tx]
	signals      signals
	offerUrgent  atomic.Pointer[func(Wakeup)]
	feedMark     ownFeedMark
}

// Open opens the database, creating or migrating it as needed.
func Open(ctx context.Context, config Config) (*Store, error) {
	db, err := sqldb.Open(ctx, config.Database, config.Connections, config.Log)
	if err != nil {
		return nil, err
	}
	s := &core{drivers: config.Drivers, db: db, postgres: db.Postgres(), now: config.Now, ended: config.Ended,
		timesChanged: config.TimesChanged}
	if err := s.prepare(ctx, config); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &Store{Fleet{s}, Queue{s}, Readings{s}, Outbox{s}, Reports{s}, Accounts{s}, s}, nil
}

func (s *core) prepare(ctx context.Context, config Config) error {
	if err := s.db.Migrate(ctx, sqldb.JobLog(config.Log)); err != nil {
		return fmt.Errorf("prepare the database: %w", err)
	}
	err := s.db.Write(ctx, func(c sqldb.Conn) (err error) {
		s.secrets, err = seal.Unlock(c, config.SecretKey, seal.KeyFileOf(config.Database))
		return err
	})
	if err != nil {
		return err
	}
	// This client only inserts jobs. With the shortest cooldown it notifies workers of each one, so that an urgent
	// command does not wait for the next poll.
	s.jobs, err = river.NewClient(s.db.JobDriver(),
		&river.Config{Logger: sqldb.JobLog(config.Log), FetchCooldown: river.FetchCooldownMin})
	if err != nil || s.postgres {
		return err
	}
	// The file's lock shows that whoever held these leases is gone.
	return s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE lines SET lease_owner = '', lease_until = 0 WHERE lease_until > 0`)
	})
}

// Close closes the database. Nothing may be using it.
func (s *Store) Close() error { return s.db.Close() }

// Shared reports whether other nodes may be using the database.
func (s *Store) Shared() bool { return s.postgres }

// JobDriver is for the River client that works the wake-ups.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] { return s.db.JobDriver() }

// DB returns the database beneath the store, for package maintenance.
func (s *Store) DB() *sqldb.DB { return s.db }

// Sealer returns what encrypts the store's secrets, for package maintenance.
func (s *Store) Sealer() *seal.Sealer { return s.secrets }

// Failing reports, without a query, whether a write has met an outage since the last good Check.
func (s *Store) Failing() bool { return s.db.Failing() }

// Check makes a trial write, and returns the outage that keeps it from being stored.
func (s *Store) Check(ctx context.Context) error {
	return s.db.Check(ctx, func(ctx context.Context) error {
		err := s.CheckSecretKey(ctx)
		if errors.Is(err, seal.ErrRotated) {
			return metering.Caused(metering.CodeUnavailable, metering.MessageOf(err), err)
		}
		return err
	})
}

// CheckSecretKey fails if the database does not answer, or if its key has been rotated since it was opened.
func (s *Store) CheckSecretKey(ctx context.Context) error {
	return s.secrets.CheckCurrent(s.db.Read(ctx))
}
