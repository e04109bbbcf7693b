package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"
)

// keyFile holds the secret key of a SQLite database, when the environment does not.
type keyFile string

func keyFileOf(database string) keyFile { return keyFile(database + ".key") }

// next holds a rotation's key from before it is used until it takes this one's place.
func (f keyFile) next() keyFile { return f + ".new" }

func newSecretKey() string { return rand.Text() + rand.Text() }

// read gives nothing for a file that does not exist.
func (f keyFile) read() (string, error) {
	text, err := os.ReadFile(string(f))
	if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	return strings.TrimSpace(string(text)), err
}

func (f keyFile) write(secretKey string) error { return writeDurably(string(f), secretKey+"\n") }

// load gives the key for a database with that key record, or makes one for a
// database with none. It finishes a rotation that was cut short after its commit.
func (f keyFile) load(record string) (string, error) {
	next, err := f.next().read()
	if err == nil && opens(next, record) {
		_, err = f.promoteNext()
	}
	if err != nil {
		return "", err
	}
	secretKey, err := f.read()
	switch {
	case err != nil || secretKey != "":
		return secretKey, err
	case record != "":
		return "", fmt.Errorf("the database's meter keys are encrypted, and there is no secret key: set HEADEND_SECRET_KEY, or restore %s", f)
	}
	secretKey = newSecretKey()
	return secretKey, f.write(secretKey)
}

// promoteNext keeps the old key under another name, since earlier backups need it.
func (f keyFile) promoteNext() (retired string, err error) {
	retired = unusedName(string(f) + ".before-rotation")
	if err := os.Rename(string(f), retired); err != nil && !errors.Is(err, os.ErrNotExist) {
		return "", err
	}
	return retired, renameDurably(string(f.next()), string(f))
}

// findKey gives the key that opens a record: the one that was given, or else
// the first in these files. It gives nothing if none does.
func findKey(record, given string, files ...keyFile) (string, error) {
	if given != "" {
		files = nil
	}
	for _, file := range files {
		secretKey, err := file.read()
		if err != nil || opens(secretKey, record) {
			return secretKey, err
		}
	}
	if opens(given, record) {
		return given, nil
	}
	return "", nil
}
