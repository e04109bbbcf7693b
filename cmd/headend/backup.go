package main

import (
	"context"
	"fmt"

	"headend/internal/store/maintenance"

	"github.com/alecthomas/kong"
)

// sqliteFlag names the database for the subcommands that work on SQLite alone.
type sqliteFlag struct {
	DB string `name:"db" default:"headend.db" placeholder:"PATH" help:"The SQLite file (default: ${default})."`
}

type backupCommand struct {
	File string `arg:"" help:"The backup to write. It must not exist."`
	sqliteFlag
	WithoutKey bool `help:"Do not copy the key file beside the backup."`
}

func (c *backupCommand) Run(ctx context.Context, term console, parsed *kong.Context) error {
	warnOfUnknownVariables(warningLog(term), parsed)
	report, err := maintenance.Backup(ctx, maintenance.BackupOptions{
		Database: c.DB, File: c.File, SecretKey: secretKey(), WithoutKey: c.WithoutKey,
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(term.out, "Wrote and checked %s (meters: %d).\n", c.File, report.Meters)
	switch {
	case report.KeyFile != "":
		fmt.Fprintf(term.out, "Its secret key is in %s. It cannot be restored without that, and whoever has both can read the meters' keys.\n", report.KeyFile)
	case report.KeyKnown:
		fmt.Fprintln(term.out, "It cannot be restored without the present secret key, which is not in it.")
	default:
		fmt.Fprintln(term.err, "Warning: it cannot be restored without the server's secret key, and neither HEADEND_SECRET_KEY nor a key file gave that key here.")
	}
	return nil
}
