package store_test

import (
	"context"

	"headend/internal/ingest"
	"headend/internal/store"
	"headend/internal/store/maintenance"
	"headend/internal/store/storetest"
)

func init() {
	store.TestHooks.Save, store.TestHooks.TimesChanged = ingest.Save, ingest.TimesChanged
	store.TestHooks.Backup = func(ctx context.Context, database, file string) error {
		_, err := maintenance.Backup(ctx, maintenance.BackupOptions{Database: database, File: file, SecretKey: storetest.SecretKey})
		return err
	}
	store.TestHooks.Restore = func(ctx context.Context, file, database string) error {
		_, err := maintenance.Restore(ctx, maintenance.RestoreOptions{File: file, Database: database, SecretKey: storetest.SecretKey})
		return err
	}
}
