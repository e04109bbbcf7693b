package store

import (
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
	"os"
	"path/filepath"
	"strings"

	"headend/internal/metering"
)

const (
	minSecretKeyLength = 32
	keySize            = 4
)

// secrets seals values with AES-256-GCM. Each is bound to a label that says
// what it is, so that one cannot be copied over another.
type secrets struct {
	aead    cipher.AEAD
	hashKey []byte
}

func newSecrets(secretKey string) (*secrets, error) {
	if len(secretKey) < minSecretKeyLength {
		return nil, fmt.Errorf("HEADEND_SECRET_KEY encrypts the meters' keys, and needs %d characters or more; make one with: openssl rand -hex 32", minSecretKeyLength)
	}
	derived, err := hkdf.Key(sha256.New, []byte(secretKey), nil, "headend store", 2*sha256.Size)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(derived[:sha256.Size])
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &secrets{aead: aead, hashKey: derived[sha256.Size:]}, err
}

// seal gives nil for nil, as unseal does.
func (s *secrets) seal(label string, plain []byte) []byte {
	if len(plain) == 0 {
		return nil
	}
	return s.aead.Seal(nil, nil, plain, []byte(label))
}

func (s *secrets) unseal(label string, sealed []byte) ([]byte, error) {
	if len(sealed) == 0 {
		return nil, nil
	}
	plain, err := s.aead.Open(nil, nil, sealed, []byte(label))
	if err != nil {
		return nil, fmt.Errorf("decrypt %s: %w", label, err)
	}
	return plain, nil
}

// fingerprint is keyed, since a plain hash of a 32-bit key gives the key away.
func (s *secrets) fingerprint(data []byte) []byte {
	mac := hmac.New(sha256.New, s.hashKey)
	mac.Write(data)
	return mac.Sum(nil)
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

// unlockSecrets finds the secret key, and refuses one other than the first.
func (s *Store) unlockSecrets(ctx context.Context, config Config) error {
	return s.write(ctx, func(c conn) error {
		var recorded string
		err := c.row(`SELECT value FROM settings WHERE name = 'secret_key_check'`).Scan(&recorded)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		secretKey := config.SecretKey
		if secretKey == "" && !s.postgres {
			if secretKey, err = keyFile(config.Database+".key", recorded == ""); err != nil {
				return err
			}
		}
		if s.secrets, err = newSecrets(secretKey); err != nil {
			return err
		}
		check := hex.EncodeToString(s.secrets.fingerprint([]byte("check")))
		err = c.row(`INSERT INTO settings (name, value) VALUES ('secret_key_check', ?)
			ON CONFLICT (name) DO UPDATE SET value = settings.value RETURNING value`, check).Scan(&recorded)
		if err == nil && recorded != check {
			return errors.New("this is not the secret key that the database's meter keys are encrypted with; check HEADEND_SECRET_KEY, or the key file beside the database")
		}
		return err
	})
}

func keyFile(path string, mayCreate bool) (string, error) {
	text, err := os.ReadFile(path)
	switch {
	case err == nil:
		return strings.TrimSpace(string(text)), nil
	case !errors.Is(err, os.ErrNotExist):
		return "", err
	case !mayCreate:
		return "", fmt.Errorf("the database's meter keys are encrypted, and there is no secret key: set HEADEND_SECRET_KEY, or restore %s", path)
	}
	secretKey := rand.Text() + rand.Text()
	return secretKey, writeDurably(path, secretKey+"\n")
}

// writeDurably makes sure that the key outlives a power cut before anything is
// encrypted with it.
func writeDurably(path, text string) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path))
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
