package upkeep_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/maintenance"
	"headend/internal/store/storetest"
)

func restore(t *testing.T, file, database string) (maintenance.RestoreReport, error) {
	return maintenance.Restore(t.Context(), maintenance.RestoreOptions{File: file, Database: database, Replace: true})
}

func copyFile(t *testing.T, from, to string) {
	check(t, os.WriteFile(to, must(os.ReadFile(from)), 0o600))
}

// contents gives every file in a database's folder, but for its lock.
func contents(database string) (all string) {
	for _, path := range must(filepath.Glob(filepath.Join(filepath.Dir(database), "*"))) {
		if data, _ := os.ReadFile(path); path != database+".lock" {
			all += path + string(data)
		}
	}
	return all
}

func TestBackupAndItsKeyFileRestoreWholeOnAnotherMachine(t *testing.T) {
	s := freshSpecimen(t)
	source, elsewhere := s.withKeyFile(t), storetest.SQLite(t)
	site := openSite(t, source, "", s.At)
	file := backUp(t, source, "")
	site.close()
	for _, path := range []string{file, file + ".key"} {
		if mode := must(os.Stat(path)).Mode(); mode.Perm() != 0o600 {
			t.Errorf("%s has mode %v", path, mode)
		}
	}
	if report := must(restore(t, file, elsewhere)); report != (maintenance.RestoreReport{Meters: len(links) + 1, ChecksumMatched: true}) {
		t.Errorf("%+v", report)
	}
	s.wantWhole(t, elsewhere, "")
}

func TestBackupUnderWritesHoldsWholeTransactionsAndAllThatWasAcknowledged(t *testing.T) {
	t.Parallel()
	const each, imports = 20, 30
	database := storetest.SQLite(t)
	site := openSite(t, database, storetest.SecretKey, servertest.Time("2026-06-10T10:00:00Z"))
	acknowledged := make(chan int, imports)
	go func() {
		defer close(acknowledged)
		for i := range imports {
			file := "id,line,link_address,read_key\n"
			for link := 1; link <= each; link++ {
				file += fmt.Sprintf("m%d-%d,tcp://127.0.0.1:%d,%[2]d,1\n", i, link, i+1)
			}
			if reply := site.Do("POST /imports/meters", file); reply.Status != 200 {
				t.Errorf("%s", reply.Body)
			}
			acknowledged <- (i + 1) * each
		}
	}()
	for meters := range acknowledged {
		if meters%(10*each) != each {
			continue
		}
		held := must(strconv.Atoi(queryTexts(t, backUp(t, database, storetest.SecretKey), `SELECT COUNT(*) FROM meters`)[0]))
		if held < meters || held%each != 0 {
			t.Errorf("a backup made after %d meters were stored, %d at a time, has %d", meters, each, held)
		}
	}
}

func TestBackupOverwritesNothingAndSaysWhenItLacksTheKey(t *testing.T) {
	s := freshSpecimen(t)
	database := s.withKeyFile(t)
	file := backUp(t, database, "")
	before := contents(file)
	for reason, order := range map[string]maintenance.BackupOptions{
		"overwrites nothing":     {Database: database, File: file},
		"exists":                 {Database: database, File: database},
		"a database's own files": {Database: database, File: database + "-journal"},
		"name the backup's file": {Database: database, File: filepath.Dir(file)},
		"no such file":           {Database: database, File: file + ".d/backup"},
		"there is no database":   {Database: database + "x", File: file + "2"},
		"is not a database":      {Database: database + ".key", File: file + "2"},
		"pg_dump":                {Database: "postgres://", File: file + "2"},
	} {
		_, err := maintenance.Backup(t.Context(), order)
		wantRefusal(t, err, reason)
	}
	if contents(file) != before {
		t.Error("a refused backup changed the folder")
	}
	for order, known := range map[maintenance.BackupOptions]bool{{WithoutKey: true}: true, {SecretKey: s.SecretKey}: true, {SecretKey: newKey}: false} {
		order.Database, order.File = database, storetest.SQLite(t)
		report := must(maintenance.Backup(t.Context(), order))
		if _, err := os.Stat(order.File + ".key"); err == nil || report.KeyKnown != known {
			t.Errorf("%+v: %+v, and its key file: %v", order, report, err)
		}
	}
}

func TestRefusedRestoreTouchesNothing(t *testing.T) {
	s := freshSpecimen(t)
	database := s.withKeyFile(t)
	good := backUp(t, database, "")
	written := func(data []byte) string {
		file := storetest.SQLite(t)
		check(t, os.WriteFile(file, data, 0o600))
		return file
	}
	altered := written(bytes.Replace(must(os.ReadFile(good)), []byte("Norte y"), []byte("Corte y"), 1))
	copyFile(t, good+".sha256", altered+".sha256")
	newer, foreign, rotated := s.onSQLite(t), storetest.SQLite(t), s.onSQLite(t)
	execute(t, newer, `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`)
	execute(t, foreign, `CREATE TABLE recipes (name TEXT)`)
	must(rotate(t, rotated, s.SecretKey, newKey))

	serving := openSite(t, database, "", s.At)
	_, err := restore(t, good, database)
	wantRefusal(t, err, "in use")
	serving.close()
	before := contents(database)
	for reason, order := range map[string]maintenance.RestoreOptions{
		"with --replace":         {File: good},
		"does not match":         {File: altered, Replace: true},
		"damaged":                {File: written(s.database[:len(s.database)/2]), Replace: true},
		"is not a headend":       {File: written(nil), Replace: true},
		"not a headend database": {File: foreign, Replace: true},
		"run a newer headend":    {File: newer, Replace: true},
		"has the secret key":     {File: rotated, Replace: true},
		"is not the secret key":  {File: good, Replace: true, SecretKey: newKey},
		"there is no database":   {File: good + "x", Replace: true},
	} {
		order.Database = database
		_, err := maintenance.Restore(t.Context(), order)
		if wantRefusal(t, err, reason); contents(database) != before {
			t.Fatalf("refused with %q, it changed the folder", reason)
		}
	}
	absent := storetest.SQLite(t)
	if _, err := restore(t, newer, absent); err == nil || contents(absent) != "" {
		t.Errorf("refused with %v, it left a file", err)
	}
}

func TestRestoreSetsACrashedDatabaseAsideWithItsLogAndItsKey(t *testing.T) {
	s := freshSpecimen(t)
	live, crashed := s.withKeyFile(t), storetest.SQLite(t)
	file := backUp(t, live, "")
	must(rotate(t, live, "", ""))
	site := openSite(t, live, "", s.At)
	site.Must(204, "DELETE /meters/shop?purge=true", "")
	cursor := servertest.Get[metering.ChangePage](site.Client, "/changes?cursor=now").Cursor
	for _, suffix := range []string{"", "-wal", "-shm", ".key"} {
		copyFile(t, live+suffix, crashed+suffix)
	}

	report := must(restore(t, file, crashed))
	s.wantReplies(t, crashed, "")
	openSite(t, filepath.Join(report.SetAside, "headend.db"), "", s.At).Must(404, "GET /meters/shop", "")

	// The cursor is from after the backup, and must not skip what comes next.
	restored := openSite(t, crashed, "", s.At)
	restored.Must(204, "DELETE /meters/shop?purge=true", "")
	if changes := servertest.Get[metering.ChangePage](restored.Client, "/changes?cursor="+cursor).Items; len(changes) != 1 {
		t.Errorf("the feed gives %+v", changes)
	}
}
