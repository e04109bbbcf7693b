package upkeep_test

import (
	"slices"
	"testing"

	"headend/internal/store/maintenance"
	"headend/internal/store/storetest"
)

const postgresTables = `SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`

func TestMoveNeverGivesADeletedRowsNumberAgain(t *testing.T) {
	s := freshSpecimen(t)
	source, target := s.onSQLite(t), storetest.Postgres(t)
	execute(t, source, `INSERT INTO edits VALUES (5000, 1, '', '', '', '', ''); DELETE FROM edits WHERE seq = 5000`)
	check(t, move(t, source, s.SecretKey, target))
	openSite(t, target, s.SecretKey, s.At).Must(201, "PUT /groups/south", `{}`)
	if last := queryTexts(t, target, `SELECT MAX(seq) FROM edits`)[0]; last != "5001" {
		t.Errorf("the next edit is number %s", last)
	}
	wantRefusal(t, move(t, source, s.SecretKey, target), "not empty")
}

func TestFailedMoveLeavesNothingAndCanBeRepeated(t *testing.T) {
	s := freshSpecimen(t)
	source, target := s.onSQLite(t), storetest.Postgres(t)
	wantRefusal(t, move(t, source+".mistyped", s.SecretKey, target), "there is no database")
	wantRefusal(t, move(t, source, newKey, target), "not the secret key")
	serving := openSite(t, source, s.SecretKey, s.At)
	wantRefusal(t, move(t, source, s.SecretKey, target), "in use")
	serving.close()

	// PostgreSQL takes no NUL in text, and this table is among the last.
	execute(t, source, `UPDATE withdrawals SET type = type || char(0)`)
	wantRefusal(t, move(t, source, s.SecretKey, target), "COPY withdrawals, line 1, column type")
	execute(t, source, `UPDATE withdrawals SET type = 'meter_purged'; CREATE TABLE strange (a TEXT)`)
	wantRefusal(t, move(t, source, s.SecretKey, target), "strange")
	if left := queryTexts(t, target, postgresTables); len(left) > 0 {
		t.Fatalf("it left %v", left)
	}

	execute(t, source, `DROP TABLE strange`)
	var moved []string
	check(t, maintenance.MoveToPostgres(t.Context(), storeConfig(source, s.SecretKey), target, func(table maintenance.MovedTable) {
		if rows := queryTexts(t, target, postgresTables); len(moved) == 0 && len(rows) > 0 {
			t.Errorf("tables can be seen before the move has ended: %v", rows)
		}
		moved = append(moved, table.Name)
	}))
	slices.Sort(moved)
	if want := queryTexts(t, source, `SELECT name `+ourSchema+` AND type = 'table' ORDER BY name`); !slices.Equal(moved, want) {
		t.Errorf("moved %v, want %v", moved, want)
	}
	s.wantReplies(t, target, s.SecretKey)
}
