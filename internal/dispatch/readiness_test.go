package dispatch

import (
	"context"
	"errors"
	"log/slog"
	"testing"
	"time"

	"headend/internal/store"
	"headend/internal/store/storetest"
)

func TestQueuesWorkOnlyFromTheirStartToTheirStop(t *testing.T) {
	t.Parallel()
	log := slog.New(slog.DiscardHandler)
	db, err := store.Open(t.Context(), store.Config{Database: storetest.SQLite(t), Now: time.Now, Log: log})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	d := New(Config{Store: db, Now: time.Now, Log: log})
	impatient, giveUp := context.WithCancel(t.Context())
	giveUp()
	if err := d.CheckQueues(impatient); !errors.Is(err, errNotStarted) {
		t.Errorf("before the start: %v", err)
	}
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- d.Run(ctx) }()
	if err := d.CheckQueues(t.Context()); err != nil {
		t.Errorf("asked during the start: %v", err)
	}
	stop()
	if err := errors.Join(<-stopped, d.CheckQueues(t.Context())); !errors.Is(err, errStopped) {
		t.Errorf("after the stop: %v", err)
	}
}
