package main

import (
	"context"
	"fmt"
	"time"

	"github.com/alecthomas/kong"

	"headend/internal/store"
	"headend/internal/store/maintenance"
)

type moveCommand struct {
	sqliteFlag
	Postgres string `required:"" placeholder:"URL" help:"The postgres:// URL of an empty database."`
}

func storeConfig(term console, database string) store.Config {
	return store.Config{Database: database, SecretKey: secretKey(), Now: time.Now, Log: warningLog(term)}
}

func (c *moveCommand) Run(ctx context.Context, term console, parsed *kong.Context) error {
	warnOfUnknownVariables(warningLog(term), parsed)
	err := maintenance.MoveToPostgres(ctx, storeConfig(term, c.DB), c.Postgres, func(table maintenance.MovedTable) {
		fmt.Fprintf(term.out, "%12d %s\n", table.Rows, table.Name)
	})
	if err != nil {
		return withoutPassword(err, c.Postgres)
	}
	key := "the same HEADEND_SECRET_KEY"
	if secretKey() == "" {
		key = "HEADEND_SECRET_KEY set to the text in " + c.DB + ".key"
	}
	fmt.Fprintf(term.out, "Every row was copied and read back. Start the nodes on PostgreSQL with %s.\n", key)
	fmt.Fprintf(term.out, "%s is kept. Do not serve it as well, or queued commands will run twice.\n", c.DB)
	return nil
}
