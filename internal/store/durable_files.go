package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// writeDurably leaves, after a power cut, either the whole text or what was there.
func writeDurably(path, text string) error {
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = renameDurably(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// createBeside makes a private file that will be renamed to path once it is whole.
func createBeside(path string) (*os.File, error) {
	return os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-")
}

func renameDurably(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncPath(filepath.Dir(to))
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func pathExists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func holdsData(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}

// unusedName adds the time to a name.
func unusedName(prefix string) string {
	stamped := prefix + time.Now().UTC().Format("-20060102T150405Z")
	name := stamped
	for n := 2; pathExists(name); n++ {
		name = fmt.Sprint(stamped, "-", n)
	}
	return name
}
