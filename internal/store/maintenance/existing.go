package maintenance

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// openExisting is Open for the tools that must not make a database of a mistyped name.
func openExisting(ctx context.Context, config store.Config) (*store.Store, error) {
	check := checkSQLiteExists
	if sqldb.IsPostgres(config.Database) {
		check = checkPostgresExists
	}
	if err := check(ctx, config.Database); err != nil {
		return nil, err
	}
	return store.Open(ctx, config)
}

func checkSQLiteExists(_ context.Context, path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("there is no database at %s", path)
	case err == nil && (info.IsDir() || info.Size() == 0):
		return fmt.Errorf("%s is not a headend database", path)
	}
	return err
}

func checkPostgresExists(ctx context.Context, address string) error {
	db, err := sqldb.Open(ctx, address, sqldb.FewestConnections, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer db.Close()
	found, err := db.Read(ctx).Exists(`SELECT 1 WHERE to_regclass('goose_db_version') IS NOT NULL`)
	if err == nil && !found {
		return errors.New("that PostgreSQL database has no headend tables")
	}
	return err
}
