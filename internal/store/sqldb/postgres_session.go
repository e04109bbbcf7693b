package sqldb

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"headend/internal/metering"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// assumedSettings are what our SQL and River's rely on, whatever the defaults of the server, database or role.
// A frozen node must not keep a line's row locked past its lease, hence the limit on an idle transaction.
// PostgreSQL 13 has no idle_session_timeout.
const assumedSettings = `SET default_transaction_isolation = 'read committed';
	SET idle_in_transaction_session_timeout = '10s';
	SET standard_conforming_strings = on; SET bytea_output = hex; SET array_nulls = on;
	SET DateStyle = 'ISO, MDY'; SET IntervalStyle = postgres;
	SELECT set_config('idle_session_timeout', '0', false) WHERE current_setting('idle_session_timeout', true) IS NOT NULL`

// preferredSettings are defaults that the URL can override. Commits are synchronous, so that an accepted command
// survives a crash of the server. A client encoding other than UTF-8 is set to the server's, so that text comes back as
// the bytes that were stored.
const preferredSettings = `SELECT set_config('synchronous_commit', 'on', false)
	WHERE current_setting('synchronous_commit') = 'off';
	SELECT set_config('client_encoding', current_setting('server_encoding'), false)
	WHERE current_setting('client_encoding') <> 'UTF8'`

// sessionSettings are the server's parameters that the URL names, such as search_path.
type sessionSettings map[string]string

// takeSettings removes the URL's settings from the startup message, where a pooler would refuse or drop them.
func takeSettings(config *pgx.ConnConfig) sessionSettings {
	settings := sessionSettings{}
	for name, value := range config.RuntimeParams {
		if name != "options" && name != "application_name" {
			settings[name] = value
			delete(config.RuntimeParams, name)
		}
	}
	return settings
}

// apply prepares a new connection.
func (s sessionSettings) apply(ctx context.Context, conn *pgconn.PgConn) error {
	if len(s) == 0 {
		return conn.Exec(ctx, preferredSettings+";"+assumedSettings).Close()
	}
	if err := conn.Exec(ctx, preferredSettings).Close(); err != nil {
		return err
	}
	for name, value := range s {
		if _, err := conn.ExecParams(ctx, `SELECT set_config($1, $2, false)`, [][]byte{[]byte(name), []byte(value)}, nil, nil, nil).Close(); err != nil {
			return fmt.Errorf("set the URL's %s: %w", name, err)
		}
	}
	return conn.Exec(ctx, assumedSettings).Close()
}

// session is what the server says of a connection.
type session struct {
	process  string
	readOnly bool
}

func askSession(ctx context.Context, conn *pgconn.PgConn) (session, error) {
	process, readOnly, err := askPair(ctx, conn, `SELECT pg_backend_pid(), current_setting('transaction_read_only')`)
	return session{process: process, readOnly: readOnly == "on"}, err
}

// askPair returns a query's two values. It prepares no statement, so it works through a pooler in any mode.
func askPair(ctx context.Context, conn *pgconn.PgConn, query string) (first, second string, err error) {
	results, err := conn.Exec(ctx, query).ReadAll()
	if err != nil {
		return "", "", err
	}
	if len(results) != 1 || len(results[0].Rows) != 1 || len(results[0].Rows[0]) != 2 {
		return "", "", errors.New("the server does not answer as PostgreSQL does")
	}
	return string(results[0].Rows[0][0]), string(results[0].Rows[0][1]), nil
}

// pooled reports whether the connection goes through a pooler. A pooler greets its client with a made-up process
// number.
func (s session) pooled(conn *pgconn.PgConn) bool {
	return s.process != strconv.FormatUint(uint64(conn.PID()), 10)
}

var errSharedSessions = metering.Problemf("the database is behind a pooler in transaction or statement mode, which loses LISTEN, locks and settings; " +
	"set its pool_mode to session, or connect to PostgreSQL itself")

// checkOwnSessions refuses a pooler that does not give each client its own server process. Such a pooler shows either
// one process to two clients, or two processes to one client.
func checkOwnSessions(ctx context.Context, config *pgconn.Config, first *pgconn.PgConn) error {
	second, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer second.Close(ctx)
	const rounds = 5
	processes := map[*pgconn.PgConn]string{}
	for range rounds {
		for _, client := range []*pgconn.PgConn{first, first, second, second} {
			found, err := askSession(ctx, client)
			if err != nil {
				return err
			}
			earlier := processes[client]
			if processes[client] = found.process; earlier != "" && earlier != found.process ||
				processes[first] == processes[second] {
				return errSharedSessions
			}
		}
	}
	return nil
}
