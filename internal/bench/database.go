package bench

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"headend/internal/store/sqldb"

	"github.com/jackc/pgx/v5"
)

// database is an empty database that lasts for one run.
type database struct {
	address, secretKey string
	// size counts every table and index.
	size func(context.Context) (int64, error)
	drop func(context.Context) error
}

func newDatabase(ctx context.Context, c Config) (database, error) {
	db := database{secretKey: rand.Text() + rand.Text()}
	if c.Postgres != "" {
		return db.inSchema(ctx, c.Postgres)
	}
	directory, err := os.MkdirTemp(c.Directory, "headend-bench-")
	db.address = filepath.Join(directory, "headend.db")
	db.size = func(context.Context) (int64, error) { return sizeOfFiles(directory) }
	db.drop = func(context.Context) error { return os.RemoveAll(directory) }
	return db, err
}

func sizeOfFiles(directory string) (total int64, err error) {
	entries, err := os.ReadDir(directory)
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return 0, err
		}
		total += info.Size()
	}
	return total, err
}

func (db database) inSchema(ctx context.Context, server string) (database, error) {
	address, err := url.Parse(server)
	if err != nil || !sqldb.IsPostgres(server) {
		return db, errors.New("--postgres must be a postgres:// URL")
	}
	schema := "headend_bench_" + strings.ToLower(rand.Text()[:12])
	query := address.Query()
	query.Set("search_path", schema)
	address.RawQuery = query.Encode()
	db.address = address.String()

	connected := func(ctx context.Context, use func(*pgx.Conn) error) error {
		conn, err := pgx.Connect(ctx, server)
		if err != nil {
			return err
		}
		defer conn.Close(ctx)
		return use(conn)
	}
	run := func(ctx context.Context, statement string) error {
		return connected(ctx, func(conn *pgx.Conn) error {
			_, err := conn.Exec(ctx, statement)
			return err
		})
	}
	db.size = func(ctx context.Context) (total int64, err error) {
		err = connected(ctx, func(conn *pgx.Conn) error {
			return conn.QueryRow(ctx, `SELECT SUM(pg_total_relation_size(relid))::bigint FROM pg_stat_user_tables WHERE schemaname = $1`, schema).Scan(&total)
		})
		return total, err
	}
	db.drop = func(ctx context.Context) error { return run(ctx, "DROP SCHEMA "+schema+" CASCADE") }
	return db, run(ctx, "CREATE SCHEMA "+schema)
}
