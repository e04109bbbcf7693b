package main

import (
	"context"
	"fmt"

	"headend/internal/store/maintenance"

	"github.com/alecthomas/kong"
)

type restoreCommand struct {
	File string `arg:"" help:"The backup to restore."`
	sqliteFlag
	Replace bool `help:"If the database exists, set it aside."`
}

func (c *restoreCommand) Run(ctx context.Context, term console, parsed *kong.Context) error {
	warnOfUnknownVariables(warningLog(term), parsed)
	report, err := maintenance.Restore(ctx, maintenance.RestoreOptions{
		File: c.File, Database: c.DB, SecretKey: secretKey(), Replace: c.Replace,
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(term.out, "Restored %s from %s (meters: %d).\n", c.DB, c.File, report.Meters)
	if report.SetAside != "" {
		fmt.Fprintf(term.out, "What was there is now in %s.\n", report.SetAside)
	}
	if !report.ChecksumMatched {
		fmt.Fprintf(term.err, "Warning: there is no %s.sha256, so only the backup's structure was checked.\n", c.File)
	}
	return nil
}
