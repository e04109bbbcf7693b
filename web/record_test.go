package web_test

import (
	"database/sql"
	"strings"
	"testing"

	"headend/internal/server/servertest"
)

// openRecord opens a node's SQLite file from the side.
func openRecord(tb testing.TB, node *servertest.Node) *sql.DB {
	db, err := sql.Open("sqlite3", node.Config.Database+"?_busy_timeout=60000")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = db.Close() })
	return db
}

func textsOf(tb testing.TB, db *sql.DB, query string, args ...any) []string {
	var joined sql.NullString
	if err := db.QueryRowContext(tb.Context(), `WITH found (text) AS (`+query+`) SELECT GROUP_CONCAT(text, char(10)) FROM found`, args...).Scan(&joined); err != nil {
		tb.Fatal(err)
	}
	return strings.Split(joined.String, "\n")
}

// recordOf gives the rows of each table, other than what an idle node writes by itself.
func recordOf(t *testing.T, db *sql.DB) map[string][]string {
	record := map[string][]string{}
	for _, table := range textsOf(t, db, `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'river%' AND name NOT LIKE 'sqlite%'
		AND name NOT IN ('wakeups', 'lines', 'calls', 'performance_days', 'silent_meters', 'counters', 'settings')`) {
		columns := textsOf(t, db, `SELECT 'quote("' || name || '")' FROM pragma_table_info(?) WHERE name <> 'final_counts'`, table)
		record[table] = textsOf(t, db, `SELECT `+strings.Join(columns, " || ',' || ")+` FROM `+table)
	}
	record["lines"] = textsOf(t, db, `SELECT address || options FROM lines`)
	return record
}
