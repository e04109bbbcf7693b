package maintenance

import "headend/internal/store/sqldb"

// column names a column of the schema.
type column struct{ table, name string }

func scanColumn(row sqldb.Scanner) (found column, err error) {
	err = row.Scan(&found.table, &found.name)
	return found, err
}

// listColumns lists the columns of our own tables, leaving out the job engine's and the migrations'.
func listColumns(c sqldb.Conn) ([]column, error) {
	all := `SELECT t.name AS table_name, c.name AS column_name, c.cid AS place
		FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table'`
	if c.Postgres() {
		all = `SELECT table_name, column_name, ordinal_position AS place FROM information_schema.columns
			WHERE table_schema = current_schema()`
	}
	return sqldb.Collect(c, scanColumn, `SELECT table_name, column_name FROM (`+all+`) AS c
		WHERE table_name NOT LIKE 'river!_%' ESCAPE '!' AND table_name NOT LIKE 'sqlite!_%' ESCAPE '!'
		AND table_name <> 'goose_db_version' ORDER BY table_name, place`)
}
