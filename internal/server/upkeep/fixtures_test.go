package upkeep_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"headend/internal/store"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

var update = flag.Bool("update", false, "write "+unreleased)

// unreleased is the only fixture that is ever rewritten. A release gives it its own name.
const unreleased = "testdata/unreleased.zip"

const ourSchema = `FROM sqlite_schema t WHERE tbl_name NOT LIKE 'river%' AND tbl_name NOT LIKE 'sqlite%' AND tbl_name NOT LIKE 'goose%'`

func TestSpecimenFillsEveryTable(t *testing.T) {
	s := freshSpecimen(t)
	if s.wantFull(t); *update && !t.Failed() {
		s.save(t, unreleased)
	}
}

func TestEveryFixtureOpensWhole(t *testing.T) {
	t.Parallel()
	for _, path := range must(filepath.Glob("testdata/*.zip")) {
		s := loadSpecimen(t, path)
		t.Run(filepath.Base(path)+"/sqlite", func(t *testing.T) {
			t.Parallel()
			database := s.onSQLite(t)
			if diff := cmp.Diff(schemaOf(t, storetest.SQLite(t), s.SecretKey), schemaOf(t, database, s.SecretKey)); diff != "" {
				t.Fatalf("a migration was edited after this was written; if it is not released, run make fixture: -new +migrated\n%s", diff)
			}
			s.wantWhole(t, database, s.SecretKey)
		})
		t.Run(filepath.Base(path)+"/postgres", func(t *testing.T) {
			t.Parallel()
			s.wantWhole(t, s.onPostgres(t), s.SecretKey)
		})
	}
}

func TestNewestFormatHasAFullFixture(t *testing.T) {
	t.Parallel()
	for _, path := range must(filepath.Glob("testdata/*.zip")) {
		if s := loadSpecimen(t, path); s.Format == sqldb.FormatVersion() {
			s.wantFull(t)
			return
		}
	}
	t.Errorf("format %d has no fixture; run make fixture", sqldb.FormatVersion())
}

// wantFull checks for a row in every table, and a value in every sealed column.
func (s specimen) wantFull(t *testing.T) {
	t.Helper()
	database := s.onSQLite(t)
	sources := append(queryTexts(t, database, `SELECT name `+ourSchema+` AND type = 'table'`),
		queryTexts(t, database, `SELECT t.name || ' WHERE LENGTH(' || c.name || ') > 0' FROM sqlite_schema t, pragma_table_info(t.name) c
			WHERE t.type = 'table' AND c.name LIKE 'sealed%'`)...)
	for _, source := range sources {
		if len(queryTexts(t, database, `SELECT 1 FROM `+source+` LIMIT 1`)) == 0 {
			t.Errorf("there is nothing in %s; have makeSpecimen put something there", source)
		}
	}
}

// schemaOf gives a database's definitions once it has been migrated.
func schemaOf(t *testing.T, database, secretKey string) []string {
	t.Helper()
	db, err := store.Open(t.Context(), storeConfig(database, secretKey))
	if err != nil {
		t.Fatalf("%v; if no released migration was edited, run make fixture", err)
	}
	check(t, db.Close())
	return strings.Split(strings.Join(queryTexts(t, database, `SELECT sql `+ourSchema+` AND sql IS NOT NULL ORDER BY name`), "\n"), "\n")
}

func (s specimen) save(t *testing.T, path string) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	must(must(archive.Create("headend.db")).Write(s.database))
	check(t, json.NewEncoder(must(archive.Create("specimen.json"))).Encode(s))
	check(t, archive.Close())
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, packed.Bytes(), 0o644))
	fmt.Printf("wrote %s: format %d, %d replies, %d KiB\n", path, s.Format, len(s.Replies), packed.Len()>>10)
}

func loadSpecimen(t *testing.T, path string) (s specimen) {
	archive := must(zip.OpenReader(path))
	defer archive.Close()
	check(t, json.Unmarshal(must(fs.ReadFile(archive, "specimen.json")), &s))
	s.database = must(fs.ReadFile(archive, "headend.db"))
	return s
}
