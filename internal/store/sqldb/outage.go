package sqldb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/mattn/go-sqlite3"

	"headend/internal/metering"
)

// These are what users are told of an outage. Anyone can read them at /readyz, so they name no path or host.
const (
	diskFull    metering.Phrase = "the database's disk is full; free some space, and work resumes by itself"
	diskFailed  metering.Phrase = "the database's disk failed to read or write; check its free space, quota and health"
	readOnly    metering.Phrase = "the database is read-only; check its file system, or that it is not a standby"
	damaged     metering.Phrase = "the database's file is damaged; restore a backup"
	locked      metering.Phrase = "another program keeps the database's file locked; stop that program"
	unreachable metering.Phrase = "the database cannot be reached; check that PostgreSQL is running, and work resumes by itself"
	exhausted   metering.Phrase = "the database has run out of connections or memory; check PostgreSQL's limits and log"
)

var errFileLost = metering.Problemf("the database's file has been deleted, moved or replaced; put it back, or restart on a backup")

func outage(message metering.Phrase, cause error) error {
	return metering.Caused(metering.CodeUnavailable, message.Message(), cause)
}

// NameOutage turns an error that shows the database to be full or unreachable into one with the code unavailable, which
// says so. It returns any other error unchanged.
func NameOutage(err error) error {
	if named := nameOutage(err); named != nil {
		return named
	}
	return err
}

func nameOutage(err error) error {
	if metering.CodeOf(err) != metering.CodeInternal {
		return nil
	}
	var message metering.Phrase
	if failure, is := errors.AsType[sqlite3.Error](err); is {
		message = sqliteOutage(failure)
	} else if errors.Is(err, errFileLost) {
		message = metering.Phrase(errFileLost.Error())
	} else {
		message = postgresOutage(err)
	}
	if message == "" {
		return nil
	}
	return outage(message, err)
}

func sqliteOutage(failure sqlite3.Error) metering.Phrase {
	switch failure.Code {
	case sqlite3.ErrFull:
		return diskFull
	case sqlite3.ErrIoErr, sqlite3.ErrCantOpen:
		if cause := failure.SystemErrno; cause == syscall.ENOSPC || cause == syscall.EDQUOT || cause == syscall.EFBIG {
			return diskFull
		}
		return diskFailed
	case sqlite3.ErrReadonly:
		return readOnly
	case sqlite3.ErrCorrupt, sqlite3.ErrNotADB:
		return damaged
	case sqlite3.ErrBusy:
		return locked
	}
	return ""
}

// postgresStates are SQLSTATEs, or their starts. The first that matches counts.
var postgresStates = []struct {
	start   string
	message metering.Phrase
}{
	{"53100", diskFull}, {"53", exhausted}, {"58", diskFailed}, {"25006", readOnly},
	// A connection's failure, a shutdown, and a transaction that was left idle.
	{"08", unreachable}, {"57P", unreachable}, {"25P03", unreachable},
}

func postgresOutage(err error) metering.Phrase {
	if failure, is := errors.AsType[*pgconn.PgError](err); is {
		for _, state := range postgresStates {
			if strings.HasPrefix(failure.Code, state.start) {
				return state.message
			}
		}
	}
	if errors.Is(err, errSharedSessions) {
		return metering.Phrase(errSharedSessions.Error())
	} else if errors.Is(err, errReadOnly) {
		return readOnly
	}
	// Cancelling a query also breaks its connection, and that is no outage.
	if errors.Is(err, context.Canceled) {
		return ""
	}
	_, refused := errors.AsType[*pgconn.ConnectError](err)
	_, broken := errors.AsType[*net.OpError](err)
	for _, lost := range []error{driver.ErrBadConn, sql.ErrConnDone, pgconn.ErrConnClosed, io.ErrUnexpectedEOF} {
		broken = broken || errors.Is(err, lost)
	}
	if refused || broken {
		return unreachable
	}
	return ""
}
