package store

import (
	"context"
	"errors"
	"maps"
	"net"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	pingEvery = time.Second
	pingTime  = 3 * time.Second
	// missedPings is more than one, since a node that thaws has missed one by its own fault.
	missedPings = 3
)

var errServerSilent = &net.OpError{Op: "dial", Err: errors.New("PostgreSQL has stopped answering")}

// serverWatch notices a server that has gone silent without closing its
// connections, as behind a broken network. Queries would wait on those for many
// minutes, so it closes them, and fails new ones at once until the server answers.
type serverWatch struct {
	config *pgx.ConnConfig

	mu     sync.Mutex
	silent bool
	open   map[*watchedConn]struct{}
}

type watchedConn struct {
	net.Conn
	watch *serverWatch
}

func (c *watchedConn) Close() error {
	c.watch.mu.Lock()
	delete(c.watch.open, c)
	c.watch.mu.Unlock()
	return c.Conn.Close()
}

// watchServer takes over the dialling of config's connections, until stop is called.
func watchServer(config *pgx.ConnConfig) (stop func() error) {
	w := &serverWatch{config: config.Copy(), open: map[*watchedConn]struct{}{}}
	config.DialFunc = w.dial
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { w.run(ctx) })
	return func() error { cancel(); running.Wait(); return nil }
}

func (w *serverWatch) dial(ctx context.Context, network, address string) (net.Conn, error) {
	w.mu.Lock()
	silent := w.silent
	w.mu.Unlock()
	if silent {
		return nil, errServerSilent
	}
	conn, err := w.config.DialFunc(ctx, network, address)
	if err != nil {
		return nil, err
	}
	watched := &watchedConn{conn, w}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.open[watched] = struct{}{}
	return watched, nil
}

func (w *serverWatch) run(ctx context.Context) {
	ticker := time.NewTicker(pingEvery)
	defer ticker.Stop()
	var own *pgconn.PgConn
	for missed := 0; ; {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			if own != nil {
				_ = own.Close(ctx)
			}
			return
		}
		var timedOut bool
		if own, timedOut = w.ping(ctx, own); timedOut {
			missed++
		} else {
			missed = 0
		}
		w.setSilent(missed >= missedPings)
	}
}

// ping gives the connection for the next ping, if there is one. A refusal is
// no silence: queries meet it by themselves.
func (w *serverWatch) ping(ctx context.Context, own *pgconn.PgConn) (_ *pgconn.PgConn, timedOut bool) {
	ctx, cancel := context.WithTimeout(ctx, pingTime)
	defer cancel()
	var err error
	if own == nil {
		own, err = pgconn.ConnectConfig(ctx, &w.config.Config)
	} else if err = own.Ping(ctx); err != nil {
		_ = own.Close(ctx)
	}
	if err != nil {
		return nil, errors.Is(ctx.Err(), context.DeadlineExceeded) || pgconn.Timeout(err)
	}
	return own, false
}

func (w *serverWatch) setSilent(silent bool) {
	w.mu.Lock()
	w.silent = silent
	var stuck map[*watchedConn]struct{}
	if silent {
		stuck = maps.Clone(w.open)
	}
	w.mu.Unlock()
	for conn := range stuck {
		_ = conn.Close()
	}
}
