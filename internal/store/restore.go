package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// RestoreOrder says which backup to put where.
type RestoreOrder struct {
	File, Database string
	// SecretKey is empty if the key is in a file, beside the backup or the database.
	SecretKey string
	// Replace lets a database that is there be set aside.
	Replace bool
}

// RestoreReport is what Restore did.
type RestoreReport struct {
	Meters int
	// Summed means that the backup had a checksum, and matched it.
	Summed bool
	// SetAside is the folder that has what was there before, if anything was.
	SetAside string
}

// Restore puts a backup in a SQLite database's place. It checks all that it can
// before it touches anything, and deletes nothing.
func Restore(ctx context.Context, order RestoreOrder) (report RestoreReport, err error) {
	if strings.Contains(order.Database, "://") {
		return report, errors.New("restore is for SQLite; restore to a file and then run headend move, or use pg_restore for a dump")
	}
	if err := checkSQLiteExists(ctx, order.File); err != nil {
		return report, err
	}
	s, wasThere := &Store{}, pathExists(order.Database)
	defer func() { err = cmp.Or(err, s.Close()) }()
	path, err := s.claimFile(order.Database)
	if err != nil {
		return report, err
	}
	defer func() {
		if !wasThere && !holdsData(path) {
			_ = os.Remove(path)
		}
		err = cmp.Or(err, handOver(path, path+".lock", string(keyFileOf(order.Database))))
	}()
	if holdsData(path) && !order.Replace {
		return report, fmt.Errorf("%s exists; with --replace, it is set aside and the backup takes its place", order.Database)
	}
	if report.Summed, err = matchChecksum(order.File); err != nil {
		return report, err
	}
	copied, err := copyDatabase(ctx, order.File, path)
	if err != nil {
		return report, err
	}
	defer copied.discard()
	report.Meters = copied.meters
	report.SetAside, err = order.install(ctx, copied, path)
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

func (o RestoreOrder) install(ctx context.Context, copied fileCopy, path string) (aside string, err error) {
	file := keyFileOf(o.Database)
	secretKey, err := findKey(copied.keyRecord, o.SecretKey, keyFileOf(o.File), file, file.next())
	switch {
	case err != nil:
		return "", err
	case secretKey == "" && o.SecretKey != "":
		return "", fmt.Errorf("HEADEND_SECRET_KEY is not the secret key that %s is encrypted with; set the one in use when it was made", o.File)
	case secretKey == "":
		return "", fmt.Errorf("neither %s nor %s has the secret key that the backup is encrypted with; put it in the first, or in HEADEND_SECRET_KEY", keyFileOf(o.File), file)
	}
	if err := withSQLiteFile(copied.path, "rw", func(db *sql.DB) error { return skipFeedAhead(ctx, db) }); err != nil {
		return "", err
	}
	inPlace, err := file.read()
	if err != nil {
		return "", err
	}
	// A key that is already in place is no reason for a folder.
	if inPlace != secretKey || holdsData(path) || holdsData(path+"-wal") || holdsData(path+"-journal") {
		aside, err = setAside(path, file)
	}
	if err == nil && (o.SecretKey == "" || inPlace == secretKey) {
		err = file.write(secretKey)
	}
	if err == nil {
		err = renameDurably(copied.path, path)
	}
	if err != nil && aside != "" {
		err = fmt.Errorf("%w; what was there is now in %s", err, aside)
	}
	return aside, err
}

// setAside moves a database to a new folder, as a set that opens there. Its log
// goes too: it has the last commits, and would damage another database.
func setAside(path string, file keyFile) (folder string, err error) {
	var present []string
	for _, one := range []string{path, path + "-wal", path + "-shm", path + "-journal", string(file), string(file.next())} {
		if holdsData(one) {
			present = append(present, one)
		}
	}
	if len(present) == 0 {
		return "", nil
	}
	folder = unusedName(path + ".before-restore")
	if err := os.Mkdir(folder, 0o700); err != nil {
		return "", err
	}
	for _, one := range present {
		if err := os.Rename(one, filepath.Join(folder, filepath.Base(one))); err != nil {
			return folder, err
		}
	}
	return folder, cmp.Or(syncPath(folder), syncPath(filepath.Dir(path)), handOver(folder))
}
