package sqldb

import (
	"log/slog"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openTestDB(t *testing.T, database string) *DB {
	log := slog.New(slog.DiscardHandler)
	db := must(Open(t.Context(), database, 0, log))
	t.Cleanup(func() { _ = db.Close() })
	if err := db.Migrate(t.Context(), log); err != nil {
		t.Fatal(err)
	}
	return db
}
