package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"

	"headend/internal/store/storetest"
)

// closingDriver's listener has lost its connection by the time that a queue asks to hear of new jobs.
type closingDriver struct{ riverdriver.Driver[*sql.Tx] }

func (d closingDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return closingListener{d.Driver.GetListener(params)}
}

type closingListener struct{ riverdriver.Listener }

func (l closingListener) Listen(ctx context.Context, topic string) error {
	if strings.HasSuffix(topic, "insert") {
		return pgconn.ErrConnClosed
	}
	return l.Listener.Listen(ctx, topic)
}

func TestQueueThatLosesItsConnectionDoesNotCountAsStarted(t *testing.T) {
	t.Parallel()
	db := openTestDB(t, storetest.SQLite(t))
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(context.Context, *river.Job[idleJob]) error { return nil }))
	jobs := must(river.NewClient(strictDriver{closingDriver{db.JobDriver()}}, &river.Config{
		Workers: workers, Queues: map[string]river.QueueConfig{"lines": {MaxWorkers: 1}}, Logger: slog.New(slog.DiscardHandler),
	}))
	if err := jobs.Start(t.Context()); !errors.Is(err, pgconn.ErrConnClosed) {
		t.Errorf("the start gave %v, want the lost connection", err)
	}
}

type idleJob struct{}

func (idleJob) Kind() string { return "idle" }
