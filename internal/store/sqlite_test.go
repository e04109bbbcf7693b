package store

import (
	"errors"
	"os"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestReadWhileTheFileIsGoneMakesNoEmptyDatabase(t *testing.T) {
	path := storetest.SQLite(t)
	s := openTestStore(t, path)
	s.reader.SetMaxIdleConns(0)
	s.check(os.Rename(path, path+".away"))
	if _, err := s.Fleet.Meter(t.Context(), "m"); metering.CodeOf(NameOutage(err)) != metering.CodeUnavailable {
		t.Errorf("the read: %v", err)
	}
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("something is at the database's path: %v", err)
	}
	s.check(os.Rename(path+".away", path))
	must(s.Fleet.Meter(t.Context(), "m"))
}

func TestConnectionStringDoesNotBecomeAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	_, err := Open(t.Context(), testConfig("host=db password=sekrit", storetest.SecretKey))
	if files := must(os.ReadDir(".")); err == nil || strings.Contains(err.Error(), "sekrit") || len(files) > 0 {
		t.Errorf("got %v, and the files %v", err, files)
	}
}
