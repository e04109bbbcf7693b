package main

import (
	"errors"
	"io/fs"
	"net"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"headend/internal/store/sqldb"

	"github.com/jackc/pgx/v5/pgconn"
)

var (
	// In any other URL, a password that was not percent-encoded may be read as a host or a database.
	unambiguousURL = regexp.MustCompile(`^\w+://([^@/?]*@)?[^@?=]*(\?[^@]*)?$`)
	// A mistyped URL, or PostgreSQL's key=value form, is taken for a SQLite file's path.
	pathWithPassword = regexp.MustCompile(`(?i)://|:.*@|password\s*=`)
)

// describeDatabase names a database for the log, without its password. If it cannot tell which part is the password,
// it leaves the name out and reports that it is not safe.
func describeDatabase(database string) (name string, safe bool) {
	const leftOut = " (its name is left out, since it may hold a password)"
	if !sqldb.IsPostgres(database) {
		if pathWithPassword.MatchString(database) {
			return "SQLite" + leftOut, false
		}
		if path, err := filepath.Abs(database); err == nil {
			database = path
		}
		return "SQLite " + database, true
	}
	if !unambiguousURL.MatchString(database) {
		return "PostgreSQL" + leftOut, false
	}
	config, err := pgconn.ParseConfig(database)
	if err != nil {
		// The error masks the password of such a URL.
		return "PostgreSQL" + leftOut, true
	}
	hosts := []string{net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port)))}
	for _, other := range config.Fallbacks {
		hosts = append(hosts, net.JoinHostPort(other.Host, strconv.Itoa(int(other.Port))))
	}
	// A host is listed once for each way of trying it, with TLS and without.
	return "PostgreSQL " + config.User + "@" + strings.Join(slices.Compact(hosts), ",") + "/" + config.Database, true
}

// withoutPassword replaces an error that would quote a database's name, if that is not safe to show.
func withoutPassword(err error, database string) error {
	_, unparsed := errors.AsType[*pgconn.ParseConfigError](err)
	_, unreached := errors.AsType[*pgconn.ConnectError](err)
	_, noFile := errors.AsType[*fs.PathError](err)
	if _, safe := describeDatabase(database); safe || !unparsed && !unreached && !noFile {
		return err
	}
	return errors.New("cannot open the database, and the cause is left out since it may quote a password; " +
		"write postgres://USER@HOST/NAME with the password in PGPASSWORD, or write the password's @, / and ? as %40, %2F and %3F")
}
