package maintenance

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// MovedTable is a table that MoveToPostgres has copied and read back.
type MovedTable struct {
	Name string
	Rows int64
}

// MoveToPostgres copies a SQLite database into an empty PostgreSQL one, in one
// transaction that commits only if every row reads back the same.
func MoveToPostgres(ctx context.Context, config store.Config, address string, progress func(MovedTable)) (err error) {
	if sqldb.IsPostgres(config.Database) || !sqldb.IsPostgres(address) {
		return errors.New("a move is from a SQLite file to a postgres:// URL")
	}
	source, err := openExisting(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, source.Close()) }()
	target, err := sqldb.Open(ctx, address, sqldb.FewestConnections, config.Log)
	if err != nil {
		return err
	}
	defer target.Close()
	session, err := target.Writer().Conn(ctx)
	if err != nil {
		return err
	}
	defer session.Close()
	tx, err := session.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	m := move{from: source.DB().Read(ctx), to: target.In(ctx, tx), session: session}
	if err := m.run(progress); err != nil {
		_ = tx.Rollback()
		return fmt.Errorf("nothing was moved: %w", err)
	}
	return tx.Commit()
}

type move struct {
	from, to sqldb.Conn
	// session is the connection of the target's transaction. COPY needs it.
	session *sql.Conn
}

func (m move) run(progress func(MovedTable)) error {
	if err := m.to.Exec(`SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0`); err != nil {
		return err
	}
	if err := sqldb.CreateSchema(m.to); err != nil {
		return err
	}
	tables, err := m.tables()
	if err != nil {
		return err
	}
	// The migrations put rows in some tables, and the source has those too.
	for _, table := range slices.Backward(tables) {
		if err := m.to.Exec(`DELETE FROM ` + table.name); err != nil {
			return err
		}
	}
	for _, table := range tables {
		rows, err := m.copyTable(table)
		if err != nil {
			return fmt.Errorf("table %s: %w", table.name, err)
		}
		progress(MovedTable{Name: table.name, Rows: rows})
	}
	if err := m.setSequences(); err != nil {
		return err
	}
	// Jobs are not moved. They only point at work, which the first sweep finds again.
	return m.to.Exec(`UPDATE wakeups SET job_id = NULL; UPDATE destinations SET lease = '', lease_until = 0`)
}

// tables returns the source's tables, each after those that it refers to.
func (m move) tables() (ordered []table, err error) {
	columns, err := listColumns(m.from)
	if err != nil {
		return nil, err
	}
	names := map[string][]string{}
	for _, found := range columns {
		names[found.table] = append(names[found.table], found.name)
	}
	var add func(name string) error
	add = func(name string) error {
		own, waiting := names[name]
		if !waiting {
			return nil
		}
		delete(names, name)
		parents, err := sqldb.Collect(m.from, sqldb.ScanValue[string], `SELECT "table"
			FROM pragma_foreign_key_list(?)`, name)
		for i := 0; i < len(parents) && err == nil; i++ {
			err = add(parents[i])
		}
		ordered = append(ordered, table{name: name, columns: own})
		return err
	}
	for i := 0; i < len(columns) && err == nil; i++ {
		err = add(columns[i].table)
	}
	return ordered, err
}

// setSequences makes each sequence continue from the highest number ever used, even if that row is gone.
func (m move) setSequences() error {
	numbered, err := sqldb.Collect(m.to, scanColumn, `SELECT table_name, column_name FROM information_schema.columns
		WHERE table_schema = current_schema() AND is_identity = 'YES' AND table_name <> 'goose_db_version'`)
	for i := 0; i < len(numbered) && err == nil; i++ {
		var last int64
		err = m.from.Row(`SELECT COALESCE(MAX(seq), 0) FROM sqlite_sequence WHERE name = ?`, numbered[i].table).Scan(&last)
		if err == nil {
			err = m.to.Exec(`SELECT setval(pg_get_serial_sequence(?, ?), ?, false)`,
				numbered[i].table, numbered[i].name, last+1)
		}
	}
	if err != nil {
		return err
	}
	return m.to.Exec(`SELECT setval('feed_numbers', value + 1, false) FROM counters WHERE name = 'feed'`)
}
