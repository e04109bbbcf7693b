package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
)

// openExisting is Open for the tools that must not make a database of a mistyped name.
func openExisting(ctx context.Context, config Config) (*Store, error) {
	check := checkSQLiteExists
	if IsPostgres(config.Database) {
		check = checkPostgresExists
	}
	if err := check(ctx, config.Database); err != nil {
		return nil, err
	}
	return Open(ctx, config)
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
	s := &Store{}
	defer s.Close()
	if err := s.openPostgres(ctx, address, FewestConnections, slog.New(slog.DiscardHandler)); err != nil {
		return err
	}
	found, err := s.read(ctx).exists(`SELECT 1 WHERE to_regclass('goose_db_version') IS NOT NULL`)
	if err == nil && !found {
		return errors.New("that PostgreSQL database has no headend tables")
	}
	return err
}
