// Package upkeep_test checks that a database stays whole through what happens
// to it over the years: a later build, a backup, a move and a new secret key.
package upkeep_test

import (
	"context"
	"database/sql"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"

	"headend/api/rest"
	"headend/internal/iec102"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/server/servertest/example"
	"headend/internal/store"
	"headend/internal/store/maintenance"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

const newKey = "the secret key that takes the old one's place"

var quiet = slog.New(slog.DiscardHandler)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func storeConfig(database, secretKey string) store.Config {
	return store.Config{Database: database, SecretKey: secretKey, Now: time.Now, Log: quiet}
}

// site is a node that answers but does no work, with a clock that stands
// still, so that what it says depends on its database alone.
type site struct {
	servertest.Client
	t     *testing.T
	node  *server.Server
	close func()

	mu    sync.Mutex
	clock func() time.Time
}

func openSite(t *testing.T, database, secretKey string, at time.Time) *site {
	t.Helper()
	s := &site{t: t, clock: func() time.Time { return at }}
	var err error
	s.node, err = server.Open(t.Context(), server.Config{
		Database: database, SecretKey: secretKey, AdminToken: servertest.AdminToken, ExportDirectory: t.TempDir(), Pace: 0.1, Now: s.now,
		Drivers: metering.Drivers{metering.DefaultProtocol: iec102.Driver{}, example.Name: example.Driver{}},
		Log:     slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError})),
	})
	check(t, err)
	check(t, s.node.Service.FinishImports(t.Context()))
	routes := chi.NewRouter()
	check(t, rest.Mount(routes, s.node.Service, http.NotFoundHandler(), quiet))
	front := httptest.NewServer(routes)
	s.Client = servertest.NewClient(t, front.URL, servertest.AdminToken)
	s.close = sync.OnceFunc(func() {
		front.Close()
		check(t, s.node.Close())
	})
	t.Cleanup(s.close)
	return s
}

func (s *site) now() time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.clock()
}

// work starts the clock, a little later, and the node's work.
func (s *site) work() {
	clock := servertest.NewClock(s.now().Add(30 * time.Minute).Format(time.RFC3339))
	s.mu.Lock()
	s.clock = clock.Now
	s.mu.Unlock()
	listener, stopped := must(net.Listen("tcp", "127.0.0.1:0")), make(chan error)
	ctx, stop := context.WithCancel(s.t.Context())
	go func() { stopped <- s.node.Serve(ctx, listener) }()
	s.t.Cleanup(func() { stop(); check(s.t, <-stopped) })
}

func (s *site) once(key string) servertest.Client {
	client := s.Client
	client.Header = http.Header{"Idempotency-Key": {key}}
	return client
}

// rawSQL opens a database behind the product's back.
func rawSQL(t *testing.T, database string) *sql.DB {
	driver := "sqlite3"
	if sqldb.IsPostgres(database) {
		driver = "pgx"
	}
	db := must(sql.Open(driver, database))
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func execute(t *testing.T, database, statement string) {
	t.Helper()
	db := rawSQL(t, database)
	must(db.ExecContext(t.Context(), statement))
	check(t, db.Close())
}

func queryTexts(t *testing.T, database, query string) (texts []string) {
	t.Helper()
	db := rawSQL(t, database)
	defer db.Close()
	rows, err := db.QueryContext(t.Context(), query)
	check(t, err)
	defer rows.Close()
	for rows.Next() {
		var text string
		check(t, rows.Scan(&text))
		texts = append(texts, text)
	}
	check(t, rows.Err())
	return texts
}

// onSQLite gives a new file with the specimen's database.
func (s specimen) onSQLite(t *testing.T) string {
	database := storetest.SQLite(t)
	check(t, os.WriteFile(database, s.database, 0o600))
	return database
}

// withKeyFile is onSQLite for an operator who sets no secret key.
func (s specimen) withKeyFile(t *testing.T) string {
	database := s.onSQLite(t)
	check(t, os.WriteFile(database+".key", []byte(s.SecretKey+"\n"), 0o600))
	return database
}

func (s specimen) onPostgres(t *testing.T) string {
	t.Helper()
	target := storetest.Postgres(t)
	check(t, move(t, s.onSQLite(t), s.SecretKey, target))
	return target
}

func move(t *testing.T, database, secretKey, target string) error {
	return maintenance.MoveToPostgres(t.Context(), storeConfig(database, secretKey), target, func(maintenance.MovedTable) {})
}

func wantRefusal(t *testing.T, err error, reason string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v, want a refusal with %q", err, reason)
	}
}

// wantReplies is the quick part of wantWhole.
func (s specimen) wantReplies(t *testing.T, database, secretKey string) {
	t.Helper()
	site := openSite(t, database, secretKey, s.At)
	defer site.close()
	for _, path := range []string{"/meters", "/commands", "/discoveries", "/modem-pools", "/changes"} {
		at := slices.IndexFunc(s.Replies, func(r reply) bool { return r.Path == path })
		wantSameReplies(t, site.Client, s.Replies[at:at+1])
	}
}
