package seal

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"

	"headend/internal/store/durable"
)

// KeyFile holds the secret key of a SQLite database, when the environment does not.
type KeyFile string

// KeyFileOf names the key file of a database or a backup.
func KeyFileOf(database string) KeyFile { return KeyFile(database + ".key") }

// Next is the file that holds the new key during a rotation, until it takes this file's place.
func (f KeyFile) Next() KeyFile { return f + ".new" }

// NewKey makes a secret key.
func NewKey() string { return rand.Text() + rand.Text() }

// Read returns the key, or nothing for a file that does not exist.
func (f KeyFile) Read() (string, error) {
	text, err := os.ReadFile(string(f))
	if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	return strings.TrimSpace(string(text)), err
}

// Write replaces the key in the file.
func (f KeyFile) Write(secretKey string) error { return durable.WriteFile(string(f), secretKey+"\n") }

// load returns the key of a database with that key record, or makes a key if there is no record. It also finishes a
// rotation that was interrupted after its commit.
func (f KeyFile) load(record string) (string, error) {
	next, err := f.Next().Read()
	if err == nil && Opens(next, record) {
		_, err = f.PromoteNext()
	}
	if err != nil {
		return "", err
	}
	secretKey, err := f.Read()
	switch {
	case err != nil || secretKey != "":
		return secretKey, err
	case record != "":
		return "", fmt.Errorf("the database's meter keys are encrypted, and there is no secret key: set HEADEND_SECRET_KEY, or restore %s", f)
	}
	secretKey = NewKey()
	return secretKey, f.Write(secretKey)
}

// PromoteNext puts the new key in this file's place. It keeps the old key under another name, since earlier backups
// need it.
func (f KeyFile) PromoteNext() (retired string, err error) {
	retired = durable.UnusedName(string(f) + ".before-rotation")
	if err := os.Rename(string(f), retired); err != nil && !errors.Is(err, os.ErrNotExist) {
		return "", err
	}
	return retired, durable.Rename(string(f.Next()), string(f))
}

// FindKey returns the key that opens a record: the one that was given, or else the first in these files. It returns
// nothing if none does.
func FindKey(record, given string, files ...KeyFile) (string, error) {
	if given != "" {
		files = nil
	}
	for _, file := range files {
		secretKey, err := file.Read()
		if err != nil || Opens(secretKey, record) {
			return secretKey, err
		}
	}
	if Opens(given, record) {
		return given, nil
	}
	return "", nil
}
