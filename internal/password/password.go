// Package password hashes users' passwords, and limits how fast they can be guessed.
package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"runtime"
	"strings"

	"golang.org/x/crypto/argon2"
)

const (
	memoryKiB, passes, lanes = 19 * 1024, 2, 1
	saltSize, hashSize       = 16, 32
	costForm                 = "$argon2id$v=19$m=%d,t=%d,p=%d$"
)

// hashing limits the hashes that run at once. That bounds their memory, and leaves a processor for the calls to
// meters.
var hashing = make(chan struct{}, min(2, max(1, runtime.GOMAXPROCS(0)-1)))

func derive(password string, salt []byte, memory, time uint32, threads uint8) []byte {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	return argon2.IDKey([]byte(password), salt, time, memory, threads, hashSize)
}

// Hash gives a password's Argon2id hash, with its salt and cost.
func Hash(password string) string {
	salt := make([]byte, saltSize)
	_, _ = rand.Read(salt)
	encode := base64.RawStdEncoding.EncodeToString
	hash := derive(password, salt, memoryKiB, passes, lanes)
	return fmt.Sprintf(costForm, memoryKiB, passes, lanes) + encode(salt) + "$" + encode(hash)
}

// Matches reports whether password has that hash. With no hash it takes just
// as long, so that timing does not show which users exist.
func Matches(password, hash string) bool {
	var memory, time uint32
	var threads uint8
	var rest string
	if _, err := fmt.Sscanf(hash, costForm+"%s", &memory, &time, &threads, &rest); err != nil {
		Hash(password)
		return false
	}
	encodedSalt, want, _ := strings.Cut(rest, "$")
	salt, err := base64.RawStdEncoding.DecodeString(encodedSalt)
	got := base64.RawStdEncoding.EncodeToString(derive(password, salt, memory, time, threads))
	return err == nil && subtle.ConstantTimeCompare([]byte(got), []byte(want)) == 1
}
