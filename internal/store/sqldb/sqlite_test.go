package sqldb

import (
	"errors"
	"log/slog"
	"os"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestReadWhileTheFileIsGoneMakesNoEmptyDatabase(t *testing.T) {
	path := storetest.SQLite(t)
	db := openTestDB(t, path)
	db.reader.SetMaxIdleConns(0)
	read := func() error { return db.Read(t.Context()).Exec(`SELECT 1 FROM meters`) }
	if err := os.Rename(path, path+".away"); err != nil {
		t.Fatal(err)
	}
	if err := read(); metering.CodeOf(NameOutage(err)) != metering.CodeUnavailable {
		t.Errorf("the read: %v", err)
	}
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("something is at the database's path: %v", err)
	}
	if err := errors.Join(os.Rename(path+".away", path), read()); err != nil {
		t.Errorf("with the file put back: %v", err)
	}
}

func TestConnectionStringDoesNotBecomeAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	_, err := Open(t.Context(), "host=db password=sekrit", 0, slog.New(slog.DiscardHandler))
	if files := must(os.ReadDir(".")); err == nil || strings.Contains(err.Error(), "sekrit") || len(files) > 0 {
		t.Errorf("got %v, and the files %v", err, files)
	}
}
