// Package store keeps everything in SQLite or PostgreSQL, with one set of SQL.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"headend/internal/metering"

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
	Ended func(Ending)
	// ReadingAgain, if set, gives the orders that fetch stored days once more.
	ReadingAgain func([]metering.Withdrawn) []metering.CheckedRequest
	// Rereading, if set, gives the orders that replace the readings which a corrected time zone has withdrawn.
	Rereading func(withdrawn []metering.Withdrawn, today metering.Date) []metering.CheckedRequest
	Now       func() time.Time
	Log       *slog.Logger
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

// core is what the subjects share.
type core struct {
	engine
	secrets      *secrets
	now          func() time.Time
	ended        func(Ending)
	readingAgain func([]metering.Withdrawn) []metering.CheckedRequest
	rereading    func([]metering.Withdrawn, metering.Date) []metering.CheckedRequest
	jobs         *river.Client[*sql.Tx]
	changes      signals
	offerUrgent  atomic.Pointer[func(Wakeup)]
	feedMark     ownFeedMark
}

// engine is all that differs between the two databases.
type engine struct {
	writer, reader *sql.DB
	jobDriver      riverdriver.Driver[*sql.Tx]
	postgres       bool
	transact       transactor
	// linesHeld counts the leases that this process has.
	linesHeld atomic.Int64
	closers   []func() error
	health    health
	bound     boundQueries
}

// IsPostgres reports whether database names a PostgreSQL server.
func IsPostgres(database string) bool {
	return strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://")
}

// Open opens the database, creating or migrating it as needed.
func Open(ctx context.Context, config Config) (*Store, error) {
	db := &core{now: config.Now, ended: config.Ended, readingAgain: config.ReadingAgain, rereading: config.Rereading}
	s := &Store{Fleet{db}, Queue{db}, Readings{db}, Outbox{db}, Reports{db}, Accounts{db}, db}
	var err error
	if IsPostgres(config.Database) {
		err = s.openPostgres(ctx, config.Database, cmp.Or(config.Connections, DefaultConnections), config.Log)
	} else {
		err = s.openSQLite(ctx, config.Database)
	}
	if err == nil {
		err = s.prepare(ctx, config)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *core) prepare(ctx context.Context, config Config) (err error) {
	if err := s.migrate(ctx, JobLog(config.Log)); err != nil {
		return fmt.Errorf("prepare the database: %w", err)
	}
	if err := s.unlockSecrets(ctx, config); err != nil {
		return err
	}
	// This client only inserts. It announces every job, since a skipped
	// announcement would leave an urgent command to the next poll.
	s.jobs, err = river.NewClient(s.jobDriver, &river.Config{Logger: JobLog(config.Log), FetchCooldown: river.FetchCooldownMin})
	if err != nil || s.postgres {
		return err
	}
	// The file's lock shows that whoever held these leases is gone.
	return s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE lines SET lease_owner = '', lease_until = 0 WHERE lease_until > 0`)
	})
}

// Close closes the database. Nothing may be using it.
func (s *Store) Close() error {
	var errs []error
	for _, closeOne := range slices.Backward(s.closers) {
		errs = append(errs, closeOne())
	}
	s.closers = nil
	return errors.Join(errs...)
}

// Shared reports whether other nodes may be using the database.
func (s *Store) Shared() bool { return s.postgres }

// JobDriver is for the River client that works the wake-ups.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] { return s.jobDriver }
