package maintenance

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"headend/internal/store/durable"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"

	"github.com/mattn/go-sqlite3"
)

// fileCopy is a checked copy of a SQLite database, under a temporary name.
type fileCopy struct {
	path      string
	format    int64
	keyRecord string
	meters    int
}

// copyDatabase copies source to a new file beside destination, which the caller
// renames or removes. A server may be writing to source meanwhile.
func copyDatabase(ctx context.Context, source, destination string) (copied fileCopy, err error) {
	if err := checkSQLiteExists(ctx, source); err != nil {
		return copied, err
	}
	file, err := durable.CreateBeside(destination)
	if err != nil {
		return copied, fmt.Errorf("write in %s: %w", filepath.Dir(destination), errors.Unwrap(err))
	}
	copied.path, _ = filepath.Abs(file.Name())
	_ = file.Close()
	err = withSQLiteFile(source, "ro", func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, `VACUUM INTO ?`, copied.path)
		return err
	})
	if err == nil {
		err = withSQLiteFile(copied.path, "ro", func(db *sql.DB) error { return copied.inspect(ctx, db) })
	}
	if err == nil {
		return copied, durable.Sync(copied.path)
	}
	copied.discard()
	if failure, ok := errors.AsType[sqlite3.Error](err); ok &&
		(failure.Code == sqlite3.ErrCorrupt || failure.Code == sqlite3.ErrNotADB) {
		return copied, fmt.Errorf("%s is damaged, or is not a database: %w", source, err)
	}
	return copied, fmt.Errorf("copy %s: %w", source, err)
}

func (f *fileCopy) discard() {
	_ = os.Remove(f.path)
	_ = os.Remove(f.path + "-journal")
}

func (f *fileCopy) inspect(ctx context.Context, db *sql.DB) error {
	var verdict string
	if err := db.QueryRowContext(ctx, `PRAGMA integrity_check(1)`).Scan(&verdict); err != nil {
		return err
	} else if verdict != "ok" {
		return fmt.Errorf("it is damaged: %s", strings.Join(strings.Fields(verdict), " "))
	}
	if err := db.QueryRowContext(ctx, `SELECT MAX(version_id) FROM goose_db_version`).Scan(&f.format); err != nil {
		return fmt.Errorf("it is not a headend database: %w", err)
	}
	if err := sqldb.CheckFormat(f.format); err != nil {
		return err
	}
	if err := db.QueryRowContext(ctx, `SELECT (`+seal.SelectKeyRecord+`), COUNT(*) FROM meters
		WHERE removed_at = 0`).Scan(&f.keyRecord, &f.meters); err != nil {
		return fmt.Errorf("it is not a headend database: %w", err)
	}
	return nil
}

// withSQLiteFile opens a file as it is: it takes no lock of ours, and migrates nothing.
func withSQLiteFile(path, mode string, use func(*sql.DB) error) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	db, err := sql.Open("sqlite3", (&url.URL{Scheme: "file",
		Path: path, RawQuery: "_busy_timeout=10000&_synchronous=FULL&mode=" + mode}).String())
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

// checksumOf hashes a file. It catches a changed byte within a value, which SQLite's own check cannot.
func checksumOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

func checksumFileOf(backup string) string { return backup + ".sha256" }
