// Package maintenance has the tools that work on a whole database: backup, restore, the move to PostgreSQL, and
// rotation of the secret key.
package maintenance

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"headend/internal/store/durable"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"
)

// BackupOptions says what to back up, and where.
type BackupOptions struct {
	Database, File string
	// SecretKey is empty if the key is in the database's key file.
	SecretKey string
	// WithoutKey leaves the key file uncopied.
	WithoutKey bool
}

// BackupReport is what Backup made.
type BackupReport struct {
	Meters int
	// KeyKnown means that the key at hand opens the backup.
	KeyKnown bool
	// KeyFile is the copy of the key file, if one was made.
	KeyFile string
}

// Backup copies a SQLite database, which may be in use, to a new file, with a
// checksum and the key file beside it.
func Backup(ctx context.Context, options BackupOptions) (report BackupReport, err error) {
	if sqldb.IsPostgres(options.Database) {
		return report, errors.New("backup is for SQLite; for PostgreSQL, use pg_dump")
	}
	if err := options.checkNames(); err != nil {
		return report, err
	}
	copied, err := copyDatabase(ctx, options.Database, options.File)
	if err != nil {
		return report, err
	}
	defer copied.discard()
	file := seal.KeyFileOf(options.Database)
	secretKey, err := seal.FindKey(copied.keyRecord, options.SecretKey, file, file.Next())
	if err != nil && !options.WithoutKey {
		return report, err
	}
	report.Meters, report.KeyKnown = copied.meters, secretKey != ""
	checksum, err := checksumOf(copied.path)
	if err != nil {
		return report, err
	}
	if err := options.claimName(copied.path); err != nil {
		return report, err
	}
	err = durable.WriteFile(checksumFileOf(options.File), checksum+"  "+filepath.Base(options.File)+"\n")
	if err == nil && report.KeyKnown && options.SecretKey == "" && !options.WithoutKey {
		report.KeyFile = string(seal.KeyFileOf(options.File))
		err = seal.KeyFileOf(options.File).Write(secretKey)
	}
	if err != nil {
		_, _ = os.Remove(options.File), os.Remove(checksumFileOf(options.File))
	}
	return report, err
}

func (o BackupOptions) checkNames() error {
	if info, err := os.Stat(o.File); o.File == "" || err == nil && info.IsDir() {
		return fmt.Errorf("name the backup's file, such as %s", filepath.Join(o.File, "headend-monday.db"))
	}
	for _, reserved := range []string{"-wal", "-shm", "-journal", ".lock", ".key", ".key.new"} {
		if strings.HasSuffix(o.File, reserved) {
			return fmt.Errorf("a name that ends in %s is for a database's own files; choose another", reserved)
		}
	}
	for _, path := range []string{o.File, checksumFileOf(o.File), string(seal.KeyFileOf(o.File)), o.File + "-wal"} {
		if durable.Exists(path) {
			return errBackupExists(path)
		}
	}
	return nil
}

// claimName links rather than renames, since a link fails if another backup took the name meanwhile.
func (o BackupOptions) claimName(copied string) error {
	err := os.Link(copied, o.File)
	switch {
	case err == nil:
		return nil
	case durable.Exists(o.File):
		return errBackupExists(o.File)
	}
	// Some file systems have no links.
	return os.Rename(copied, o.File)
}

func errBackupExists(path string) error {
	return fmt.Errorf("%s exists, and a backup overwrites nothing; choose another name", path)
}
