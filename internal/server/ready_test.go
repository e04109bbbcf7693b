package server_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestNodeWhoseQueuesCannotFetchJobsIsNotReady(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	n := servertest.Start(t, server.Config{Database: database})
	n.Do("DELETE /schedules/nightly", "")
	wantEqual(t, "status at once", n.Plain("GET /readyz", "").Status, 200)
	conn, err := pgx.Connect(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	rename := func(from, to string) {
		if _, err := conn.Exec(t.Context(), "ALTER TABLE "+from+" RENAME TO "+to); err != nil {
			t.Fatal(err)
		}
	}
	await := func(answer string) {
		servertest.Eventually(t, "/readyz says "+answer, func() bool { return strings.Contains(string(n.Plain("GET /readyz", "").Body), answer) })
	}
	rename("river_job", "hidden")
	await("cannot fetch jobs")
	wantEqual(t, "status", n.Plain("GET /readyz", "").Status, 503)
	wantEqual(t, "database_up", n.Metrics()["headend_database_up"], 1)
	rename("hidden", "river_job")
	await("ok\n")
	if strings.Contains(n.Log(), "does not take writes") {
		t.Errorf("the log blames the database: %s", n.Log())
	}
}
