package maintenance

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"headend/internal/store"
	"headend/internal/store/durable"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"
)

// RestoreOptions says which backup to put where.
type RestoreOptions struct {
	File, Database string
	// SecretKey is empty if the key is in a file, beside the backup or the database.
	SecretKey string
	// Replace lets a database that is there be set aside.
	Replace bool
}

// RestoreReport is what Restore did.
type RestoreReport struct {
	Meters int
	// ChecksumMatched means that the backup had a checksum, and matched it.
	ChecksumMatched bool
	// SetAside is the folder that has what was there before, if anything was.
	SetAside string
}

// Restore puts a backup in a SQLite database's place. It checks all that it can
// before it touches anything, and deletes nothing.
func Restore(ctx context.Context, options RestoreOptions) (report RestoreReport, err error) {
	if strings.Contains(options.Database, "://") {
		return report, errors.New("restore is for SQLite; restore to a file and then run headend move, or use pg_restore for a dump")
	}
	if err := checkSQLiteExists(ctx, options.File); err != nil {
		return report, err
	}
	wasThere := durable.Exists(options.Database)
	path, unlock, err := sqldb.LockFile(options.Database)
	if err != nil {
		return report, err
	}
	defer func() { err = cmp.Or(err, unlock()) }()
	defer func() {
		if !wasThere && !holdsData(path) {
			_ = os.Remove(path)
		}
		err = cmp.Or(err, giveToFolderOwner(path, path+".lock", string(seal.KeyFileOf(options.Database))))
	}()
	if holdsData(path) && !options.Replace {
		return report, fmt.Errorf("%s exists; with --replace, it is set aside and the backup takes its place",
			options.Database)
	}
	if report.ChecksumMatched, err = matchChecksum(options.File); err != nil {
		return report, err
	}
	copied, err := copyDatabase(ctx, options.File, path)
	if err != nil {
		return report, err
	}
	defer copied.discard()
	report.Meters = copied.meters
	report.SetAside, err = options.install(ctx, copied, path)
	return report, err
}

func matchChecksum(backup string) (found bool, err error) {
	line, err := os.ReadFile(checksumFileOf(backup))
	if errors.Is(err, os.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	checksum, err := checksumOf(backup)
	if err == nil && !strings.HasPrefix(string(line), checksum) {
		err = fmt.Errorf("%s is damaged or was changed: it does not match %s", backup, checksumFileOf(backup))
	}
	return true, err
}

func (o RestoreOptions) install(ctx context.Context, copied fileCopy, path string) (aside string, err error) {
	file := seal.KeyFileOf(o.Database)
	secretKey, err := seal.FindKey(copied.keyRecord, o.SecretKey, seal.KeyFileOf(o.File), file, file.Next())
	switch {
	case err != nil:
		return "", err
	case secretKey == "" && o.SecretKey != "":
		return "", fmt.Errorf("HEADEND_SECRET_KEY is not the secret key that %s is encrypted with; set the one in use when it was made", o.File)
	case secretKey == "":
		return "", fmt.Errorf("neither %s nor %s has the secret key that the backup is encrypted with; put it in the first, or in HEADEND_SECRET_KEY", seal.KeyFileOf(o.File), file)
	}
	if err := withSQLiteFile(copied.path, "rw", func(db *sql.DB) error { return store.SkipFeedAhead(ctx, db) }); err != nil {
		return "", err
	}
	inPlace, err := file.Read()
	if err != nil {
		return "", err
	}
	// If only the right key file is there, nothing needs to be set aside.
	if inPlace != secretKey || holdsData(path) || holdsData(path+"-wal") || holdsData(path+"-journal") {
		aside, err = setAside(path, file)
	}
	if err == nil && (o.SecretKey == "" || inPlace == secretKey) {
		err = file.Write(secretKey)
	}
	if err == nil {
		err = durable.Rename(copied.path, path)
	}
	if err != nil && aside != "" {
		err = fmt.Errorf("%w; what was there is now in %s", err, aside)
	}
	return aside, err
}

// setAside moves a database, with its key and its log, to a new folder where it can still be opened. The log has the
// last commits, and would damage the restored database if it stayed.
func setAside(path string, file seal.KeyFile) (folder string, err error) {
	var present []string
	for _, one := range []string{path, path + "-wal", path + "-shm", path + "-journal", string(file), string(file.Next())} {
		if holdsData(one) {
			present = append(present, one)
		}
	}
	if len(present) == 0 {
		return "", nil
	}
	folder = durable.UnusedName(path + ".before-restore")
	if err := os.Mkdir(folder, 0o700); err != nil {
		return "", err
	}
	for _, one := range present {
		if err := os.Rename(one, filepath.Join(folder, filepath.Base(one))); err != nil {
			return folder, err
		}
	}
	return folder, cmp.Or(durable.Sync(folder), durable.Sync(filepath.Dir(path)), giveToFolderOwner(folder))
}

func holdsData(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}
