package maintenance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"headend/internal/store"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"
)

// Rotation is what RotateKey did.
type Rotation struct {
	// Values is how many were encrypted anew.
	Values int
	// AlreadyDone means that the database had the new key.
	AlreadyDone bool
	// KeyFile has the new key, and OldKeyFile the old, if the key is kept in a file.
	KeyFile, OldKeyFile string
}

// RotateKey encrypts every secret with a new key, in one transaction. With no
// newKey it makes one, if there is a key file to keep it in.
func RotateKey(ctx context.Context, config store.Config, newKey string) (done Rotation, err error) {
	switch {
	case newKey == "" && (config.SecretKey != "" || sqldb.IsPostgres(config.Database)):
		return done, errors.New("set HEADEND_NEW_SECRET_KEY to the new key; make one with: openssl rand -hex 32")
	case newKey != "" && (len(newKey) < seal.ShortestSecretKey || newKey != strings.TrimSpace(newKey)):
		return done, fmt.Errorf("HEADEND_NEW_SECRET_KEY needs %d characters or more, with no space at either end",
			seal.ShortestSecretKey)
	}
	s, err := openExisting(ctx, config)
	if errors.Is(err, seal.ErrWrongKey) && newKey != "" {
		config.SecretKey = newKey
		s, err = openExisting(ctx, config)
	}
	if err != nil {
		return done, err
	}
	defer func() { err = cmp.Or(err, s.Close()) }()
	newKey = cmp.Or(newKey, seal.NewKey())
	record := s.Sealer().KeyRecord()
	if done.AlreadyDone = seal.Opens(newKey, record); done.AlreadyDone {
		return done, nil
	}
	file, inFile := seal.KeyFileOf(config.Database), ""
	if !s.DB().Postgres() {
		if inFile, err = seal.FindKey(record, "", file); err != nil {
			return done, err
		}
	}
	if inFile == "" {
		done.Values, err = reseal(ctx, s.DB(), s.Sealer(), newKey)
		return done, err
	}
	// The new key is on disk before the commit depends on it. After a crash, the next start tries which of the two
	// files opens the database.
	if err := cmp.Or(file.Next().Write(newKey), giveToFolderOwner(string(file.Next()), config.Database+".lock")); err != nil {
		return done, err
	}
	if done.Values, err = reseal(ctx, s.DB(), s.Sealer(), newKey); err != nil {
		return done, err
	}
	done.KeyFile = string(file)
	done.OldKeyFile, err = file.PromoteNext()
	return done, err
}
