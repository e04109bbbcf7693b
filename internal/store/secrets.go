package store

import (
	"bytes"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"headend/internal/metering"
)

// ShortestSecretKey is in characters.
const ShortestSecretKey = 32

const (
	keySize       = 4
	keyIDSize     = 4
	hashKeysLabel = "the keys of fingerprints"

	// selectKeyRecord gives the hash keys, sealed. Only the right secret key opens them.
	selectKeyRecord = `SELECT value FROM settings WHERE name = 'hash_keys'`
)

var (
	errWrongSecretKey = errors.New("this is not the secret key that the database's meter keys are encrypted with; check HEADEND_SECRET_KEY, or the key file beside the database")
	errKeyRotated     = errors.New("the database's secret key has been rotated; restart this node with the new HEADEND_SECRET_KEY")
)

// secrets seals values with AES-256-GCM. Each starts with its key's id, and is
// bound to a label that says what it is, so that one cannot be copied over another.
type secrets struct {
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

func newSecrets(secretKey string) (*secrets, error) {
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
	return &secrets{aead: aead, keyID: derived[sha256.Size:]}, err
}

// seal gives nil for nil, as unseal does.
func (s *secrets) seal(label string, plain []byte) []byte {
	if len(plain) == 0 {
		return nil
	}
	return s.aead.Seal(slices.Clone(s.keyID), nil, plain, []byte(label))
}

func (s *secrets) unseal(label string, sealed []byte) ([]byte, error) {
	if len(sealed) == 0 {
		return nil, nil
	}
	sealed, ours := bytes.CutPrefix(sealed, s.keyID)
	if !ours {
		return nil, fmt.Errorf("decrypt %s: %w", label, errKeyRotated)
	}
	plain, err := s.aead.Open(nil, nil, sealed, []byte(label))
	if err != nil {
		return nil, fmt.Errorf("decrypt %s: %w", label, err)
	}
	return plain, nil
}

// fingerprint is keyed, since a plain hash of a 32-bit key gives the key away.
// It is a chain, so that a rotation can extend one without knowing its data.
func (s *secrets) fingerprint(data []byte) []byte {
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

func (s *secrets) sealKeys(label string, keys metering.Keys) []byte {
	plain := binary.BigEndian.AppendUint32(nil, uint32(keys.Read))
	if keys.Write != nil {
		plain = binary.BigEndian.AppendUint32(plain, uint32(*keys.Write))
	}
	return s.seal(label, plain)
}

func (s *secrets) unsealKeys(label string, sealed []byte) (keys metering.Keys, err error) {
	plain, err := s.unseal(label, sealed)
	if len(plain) >= keySize {
		keys.Read = metering.Key(binary.BigEndian.Uint32(plain))
	}
	if len(plain) >= 2*keySize {
		keys.Write = new(metering.Key(binary.BigEndian.Uint32(plain[keySize:])))
	}
	return keys, err
}

func (s *secrets) keyRecord() string { return hex.EncodeToString(s.seal(hashKeysLabel, s.hashKeys)) }

func (s *secrets) openKeyRecord(record string) (hashKeys []byte, err error) {
	sealed, err := hex.DecodeString(record)
	if err == nil {
		hashKeys, err = s.unseal(hashKeysLabel, sealed)
	}
	if err != nil || len(hashKeys) == 0 {
		return nil, errWrongSecretKey
	}
	return hashKeys, nil
}

// opens reports whether a database with that key record is encrypted with secretKey.
func opens(secretKey, record string) bool {
	candidate, err := newSecrets(secretKey)
	if err == nil {
		_, err = candidate.openKeyRecord(record)
	}
	return err == nil
}

// unlockSecrets finds the secret key, and refuses one other than the database's.
func (s *core) unlockSecrets(ctx context.Context, config Config) error {
	return s.write(ctx, func(c conn) error {
		var record string
		err := c.row(selectKeyRecord).Scan(&record)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		secretKey := config.SecretKey
		if secretKey == "" && !s.postgres {
			if secretKey, err = keyFileOf(config.Database).load(record); err != nil {
				return err
			}
		}
		if s.secrets, err = newSecrets(secretKey); err != nil {
			return err
		}
		s.secrets.hashKeys = newHashKey()
		err = c.row(`INSERT INTO settings (name, value) VALUES ('hash_keys', ?)
			ON CONFLICT (name) DO UPDATE SET value = settings.value RETURNING value`, s.secrets.keyRecord()).Scan(&record)
		if err == nil {
			s.secrets.hashKeys, err = s.secrets.openKeyRecord(record)
		}
		return err
	})
}

// CheckSecretKey fails if the database does not answer, or if its key has been
// rotated since it was opened.
func (s *Store) CheckSecretKey(ctx context.Context) error { return s.read(ctx).checkSecretKey() }

func (c conn) checkSecretKey() error {
	var record string
	if err := c.row(selectKeyRecord).Scan(&record); err != nil {
		return err
	}
	if _, err := c.secrets.openKeyRecord(record); err != nil {
		return errKeyRotated
	}
	return nil
}
