// Package durable writes files so that a power cut leaves either the old contents or the new.
package durable

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// WriteFile leaves, after a power cut, either the whole text or what was there.
func WriteFile(path, text string) error {
	file, err := CreateBeside(path)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// CreateBeside makes a private file that will be renamed to path once it is whole.
func CreateBeside(path string) (*os.File, error) {
	return os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-")
}

// Rename renames a file, and syncs its folder.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return Sync(filepath.Dir(to))
}

// Sync flushes a file or a folder to disk.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Exists reports whether anything has that path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// UnusedName adds the time to a name.
func UnusedName(prefix string) string {
	stamped := prefix + time.Now().UTC().Format("-20060102T150405Z")
	name := stamped
	for n := 2; Exists(name); n++ {
		name = fmt.Sprint(stamped, "-", n)
	}
	return name
}
