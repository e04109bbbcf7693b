package main

import (
	"context"
	"fmt"
	"os"

	"headend/internal/store/maintenance"

	"github.com/alecthomas/kong"
)

type rotateKeyCommand struct {
	DB string `name:"db" default:"headend.db" placeholder:"PATH|URL" help:"A SQLite file, or a postgres:// URL (default: ${default})."`
}

func (rotateKeyCommand) Help() string {
	return "Stop every node first. The present key is HEADEND_SECRET_KEY, or the key file's. The new one is HEADEND_NEW_SECRET_KEY; for a key file, one is made if that is unset."
}

func (c *rotateKeyCommand) Run(ctx context.Context, term console, parsed *kong.Context) error {
	warnOfUnknownVariables(warningLog(term), parsed)
	warnOfWeakSecrets(warningLog(term), newSecretKeyVariable)
	done, err := maintenance.RotateKey(ctx, storeConfig(term, c.DB), os.Getenv(newSecretKeyVariable))
	if err != nil {
		return withoutPassword(err, c.DB)
	}
	if done.AlreadyDone {
		fmt.Fprintln(term.out, "The database is already encrypted with the key in HEADEND_NEW_SECRET_KEY.")
		return nil
	}
	fmt.Fprintf(term.out,
		"Rotated the secret key (values encrypted anew: %d). Earlier backups still need the old key.\n", done.Values)
	if done.KeyFile != "" {
		fmt.Fprintf(term.out, "The new key is in %s, and the old one in %s.\n", done.KeyFile, done.OldKeyFile)
	}
	if secretKey() != "" {
		fmt.Fprintln(term.out, "Start every node with the new key in HEADEND_SECRET_KEY.")
	}
	return nil
}
