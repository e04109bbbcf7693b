package sqldb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gofrs/flock"
	"github.com/mattn/go-sqlite3"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

const (
	sqliteOptions = "_busy_timeout=10000&_foreign_keys=on&_stmt_cache_size=128"
	sqliteReaders = 8
	ownerOnly     = 0o600
)

// connectionWords match a PostgreSQL connection string. It must not become a file's name, since it may hold a password.
var connectionWords = regexp.MustCompile(`(^|\s)(host|dbname|user|password)\s*=`)

// sqliteFile connects to a file's URL.
type sqliteFile string

func (f sqliteFile) Connect(context.Context) (driver.Conn, error) { return f.Driver().Open(string(f)) }

func (sqliteFile) Driver() driver.Driver {
	return &sqlite3.SQLiteDriver{ConnectHook: func(c *sqlite3.SQLiteConn) error {
		// Each IN list, RETURNING and savepoint makes a temporary table, which is many times slower if it may spill to
		// a file. The second setting cuts the log back to 64 MiB after a large write.
		_, err := c.Exec("PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 67108864", nil)
		return err
	}}
}

// watchedFile refuses to connect while the file is gone, since SQLite would open another, empty database.
type watchedFile struct {
	sqliteFile
	health *health
}

func (f watchedFile) Connect(ctx context.Context) (driver.Conn, error) {
	if err := f.health.fileInPlace(); err != nil {
		return nil, err
	}
	return f.sqliteFile.Connect(ctx)
}

func (db *DB) openSQLite(ctx context.Context, path string) error {
	if strings.Contains(path, "://") || path == "" || path == ":memory:" {
		return errors.New("the database must be a SQLite file's path or a postgres:// URL")
	}
	if _, err := os.Stat(path); err != nil && connectionWords.MatchString(path) {
		return errors.New("the database looks like PostgreSQL's host=... form, which is not taken; write it as a postgres:// URL")
	}
	path, unlock, err := LockFile(path)
	if err != nil {
		return err
	}
	db.closers = append(db.closers, unlock)
	if err := db.health.watchFile(path); err != nil {
		return err
	}
	open := func(options string, connections int) (*sql.DB, error) {
		pool := sql.OpenDB(watchedFile{sqliteFile((&url.URL{Scheme: "file",
			Path: path, RawQuery: sqliteOptions + options + "&mode=rw"}).String()), &db.health})
		db.closers = append(db.closers, pool.Close)
		pool.SetMaxOpenConns(connections)
		pool.SetMaxIdleConns(connections)
		if err := pool.PingContext(ctx); err != nil {
			return nil, fmt.Errorf("open %s: %w", path, err)
		}
		return pool, nil
	}
	if db.writer, err = open("&_journal_mode=WAL&_synchronous=FULL&_txlock=immediate&_cache_size=-65536", 1); err != nil {
		return err
	}
	if db.reader, err = open("&_query_only=on", sqliteReaders); err != nil {
		return err
	}
	commits := startGroupCommit(db.writer, &db.LinesHeld)
	db.closers = append(db.closers, commits.stop)
	db.transact = commits.transact
	db.jobDriver = riversqlite.New(db.writer)
	return nil
}

// ErrInUse means that another process has the SQLite file.
var ErrInUse = errors.New("in use by another headend; stop that one first")

// LockFile creates the file if need be, locks it against other processes, and returns its real path.
func LockFile(path string) (realPath string, unlock func() error, err error) {
	path, err = filepath.Abs(path)
	if err != nil {
		return "", nil, err
	}
	// Closing a descriptor drops the process's locks on a file, so an existing
	// database is never opened here.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, ownerOnly); err == nil {
		_ = file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return "", nil, fmt.Errorf("create the database: %w", err)
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return "", nil, err
	}
	lock := flock.New(path + ".lock")
	locked, err := lock.TryLock()
	if err != nil {
		return "", nil, fmt.Errorf("lock %s: %w", path, err)
	}
	if !locked {
		return "", nil, fmt.Errorf("%s is %w", path, ErrInUse)
	}
	return path, lock.Close, nil
}
