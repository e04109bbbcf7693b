// Package seal encrypts the secrets that the store keeps, and looks after the secret key.
package seal

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// ShortestSecretKey is in characters.
const ShortestSecretKey = 32

const (
	keyIDSize     = 4
	hashKeysLabel = "the keys of fingerprints"

	// SelectKeyRecord returns the hash keys, sealed. Only the right secret key opens them.
	SelectKeyRecord = `SELECT value FROM settings WHERE name = 'hash_keys'`
)

// These say that the secret key at hand is not the database's.
var (
	ErrWrongKey = errors.New("this is not the secret key that the database's meter keys are encrypted with; check HEADEND_SECRET_KEY, or the key file beside the database")
	ErrRotated  = metering.Problemf("the database's secret key has been rotated; restart this node with the new HEADEND_SECRET_KEY")
)

// Sealer encrypts values with AES-256-GCM. Each starts with its key's id, and is
// bound to a label that says what it is, so that one cannot be copied over another.
type Sealer struct {
	aead  cipher.AEAD
	keyID []byte
	// hashKeys has one key, and one more for each rotation.
	hashKeys []byte
}

// CheckKeyLength refuses a secret key that is too short.
func CheckKeyLength(secretKey string) error {
	if len(secretKey) < ShortestSecretKey {
		return fmt.Errorf("HEADEND_SECRET_KEY encrypts the meters' keys, and needs %d characters or more; make one with: openssl rand -hex 32", ShortestSecretKey)
	}
	return nil
}

func newSealer(secretKey string) (*Sealer, error) {
	if err := CheckKeyLength(secretKey); err != nil {
		return nil, err
	}
	derived, err := hkdf.Key(sha256.New, []byte(secretKey), nil, "headend store", sha256.Size+keyIDSize)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(derived[:sha256.Size])
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Sealer{aead: aead, keyID: derived[sha256.Size:]}, err
}

// Seal encrypts a value under a label. It returns nil for an empty value.
func (s *Sealer) Seal(label string, plain []byte) []byte {
	if len(plain) == 0 {
		return nil
	}
	return s.aead.Seal(slices.Clone(s.keyID), nil, plain, []byte(label))
}

// Unseal decrypts what Seal returned for the same label.
func (s *Sealer) Unseal(label string, sealed []byte) ([]byte, error) {
	if len(sealed) == 0 {
		return nil, nil
	}
	sealed, ours := bytes.CutPrefix(sealed, s.keyID)
	if !ours {
		return nil, fmt.Errorf("decrypt %s: %w", label, ErrRotated)
	}
	plain, err := s.aead.Open(nil, nil, sealed, []byte(label))
	if err != nil {
		return nil, fmt.Errorf("decrypt %s: %w", label, err)
	}
	return plain, nil
}

// Fingerprint hashes data with a key, since a plain hash of a meter's 32-bit key would give it away. It hashes with
// each key in turn, so that a rotation can extend a fingerprint without knowing its data.
func (s *Sealer) Fingerprint(data []byte) []byte {
	for key := range slices.Chunk(s.hashKeys, sha256.Size) {
		data = keyedHash(key, data)
	}
	return data
}

func keyedHash(key, data []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(data)
	return mac.Sum(nil)
}

func newHashKey() []byte {
	key := make([]byte, sha256.Size)
	rand.Read(key)
	return key
}

// KeyRecord returns the hash keys, sealed. The database keeps them so, and a secret key is tested by opening them.
func (s *Sealer) KeyRecord() string { return hex.EncodeToString(s.Seal(hashKeysLabel, s.hashKeys)) }

func (s *Sealer) openKeyRecord(record string) (hashKeys []byte, err error) {
	sealed, err := hex.DecodeString(record)
	if err == nil {
		hashKeys, err = s.Unseal(hashKeysLabel, sealed)
	}
	if err != nil || len(hashKeys) == 0 {
		return nil, ErrWrongKey
	}
	return hashKeys, nil
}

// Opens reports whether a database with that key record is encrypted with secretKey.
func Opens(secretKey, record string) bool {
	candidate, err := newSealer(secretKey)
	if err == nil {
		_, err = candidate.openKeyRecord(record)
	}
	return err == nil
}

// Unlock returns the Sealer of a database, and must run in a transaction. It refuses a secret key other than the
// database's. On SQLite, an empty secretKey means the one in the key file.
func Unlock(c sqldb.Conn, secretKey string, file KeyFile) (*Sealer, error) {
	record, err := sqldb.ScanValue[string](c.Row(SelectKeyRecord))
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return nil, err
	}
	if secretKey == "" && !c.Postgres() {
		if secretKey, err = file.load(record); err != nil {
			return nil, err
		}
	}
	s, err := newSealer(secretKey)
	if err != nil {
		return nil, err
	}
	s.hashKeys = newHashKey()
	err = c.Row(`INSERT INTO settings (name, value) VALUES ('hash_keys', ?)
		ON CONFLICT (name) DO UPDATE SET value = settings.value RETURNING value`, s.KeyRecord()).Scan(&record)
	if err == nil {
		s.hashKeys, err = s.openKeyRecord(record)
	}
	return s, err
}

// CheckCurrent returns ErrRotated if the database's key is no longer this one.
func (s *Sealer) CheckCurrent(c sqldb.Conn) error {
	record, err := sqldb.ScanValue[string](c.Row(SelectKeyRecord))
	if err != nil {
		return err
	}
	if _, err := s.openKeyRecord(record); err != nil {
		return ErrRotated
	}
	return nil
}

// Rotated returns the Sealer that follows s when the secret key is changed to newKey.
func (s *Sealer) Rotated(newKey string) (*Sealer, error) {
	next, err := newSealer(newKey)
	if err != nil {
		return nil, err
	}
	next.hashKeys = slices.Concat(s.hashKeys, newHashKey())
	return next, nil
}

// Extend turns a fingerprint from before the last rotation into the one that s gives for the same data.
func (s *Sealer) Extend(fingerprint []byte) []byte {
	return keyedHash(s.hashKeys[len(s.hashKeys)-sha256.Size:], fingerprint)
}

// StableHash is a keyed hash that no rotation changes.
func (s *Sealer) StableHash(data []byte) []byte { return keyedHash(s.hashKeys[:sha256.Size], data) }

// KeyID returns the bytes that start every value that s seals.
func (s *Sealer) KeyID() []byte { return s.keyID }
