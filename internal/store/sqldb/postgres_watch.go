package sqldb

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	pingEvery = time.Second
	// silentSeconds is how long a ping may go unanswered.
	silentSeconds = 8
	retryEvery    = 500 * time.Millisecond
)

var (
	errServerSilent = errors.New("PostgreSQL has stopped answering")
	errServerLeft   = errors.New("the connection's server is no longer in use")
	errReadOnly     = errors.New("the server is read-only, as a standby is")
)

// serverWatch chooses the one server that all of a process's connections go to. When that server is lost, it closes
// them, since a query would wait on a silent server for many minutes. New connections then fail at once, until it has
// found another server.
type serverWatch struct {
	hosts    []*pgx.ConnConfig
	settings sessionSettings
	log      *slog.Logger
	// pooled tells whether the first server was behind a pooler.
	pooled bool
	stop   func() error
	// newOnesReadOnly is set when a new connection is read-only. Older connections do not see such a change to a
	// default.
	newOnesReadOnly atomic.Bool

	mu sync.Mutex
	// current is nil while there is no server. Failures then holds each host's last error.
	current  *pgx.ConnConfig
	failures []error
	closeAll context.CancelFunc
	closedAt time.Time
}

// watchServer finds a server, and keeps one until it is stopped.
func watchServer(ctx context.Context, config *pgx.ConnConfig, log *slog.Logger) (*serverWatch, error) {
	w := &serverWatch{settings: takeSettings(config), log: log, closeAll: func() {}}
	w.hosts = splitHosts(config)
	w.failures = make([]error, len(w.hosts))
	found, err := w.find(ctx, w.tryHost)
	if err != nil {
		return nil, err
	}
	w.use(found)
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	w.pooled, w.stop = found.session.pooled(found.conn), func() error { cancel(); running.Wait(); return nil }
	running.Go(func() { w.run(ctx, found) })
	return w, nil
}

// pointAtCurrent points a connection that is about to be made at the current server.
func (w *serverWatch) pointAtCurrent(_ context.Context, config *pgx.ConnConfig) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.current == nil {
		return &net.OpError{Op: "dial", Err: errors.Join(w.failures...)}
	}
	*config = *w.current
	return nil
}

// shouldPing tells whether an idle connection should be tried before it is used.
func (w *serverWatch) shouldPing(_ context.Context, idle stdlib.ShouldPingParams) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return idle.IdleDuration > pingEvery || time.Since(w.closedAt) < 2*pingEvery
}

// use closes the connections to any other server, and lets new ones go to this.
func (w *serverWatch) use(p *primary) {
	inUse, closeAll := context.WithCancel(context.Background())
	config := p.config.Copy()
	config.DialFunc = dialWhile(inUse, p.config.DialFunc)
	config.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
		defer cancel()
		if err := w.settings.apply(ctx, conn); err != nil {
			return err
		}
		found, err := askSession(ctx, conn)
		if found.readOnly {
			w.newOnesReadOnly.Store(true)
		}
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.closeAll()
	w.newOnesReadOnly.Store(false)
	w.current, w.closeAll, w.closedAt = config, closeAll, time.Now()
}

// lose closes every connection, and fails new ones with the cause.
func (w *serverWatch) lose(cause error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.closeAll()
	w.current = nil
	clear(w.failures)
	w.failures[0] = cause
}

func (w *serverWatch) run(ctx context.Context, p *primary) {
	for {
		err := w.pingWhileFit(ctx, p)
		if p.close(); ctx.Err() != nil {
			return
		}
		switch {
		case errors.Is(err, errReadOnly):
			// The server can still be read, so it stays in use until one that takes writes is found.
		case errors.Is(err, errServerSilent):
			w.lose(err)
		default:
			// Perhaps only this connection was closed, and the others are sound.
			brief, cancel := context.WithTimeout(ctx, silentSeconds*time.Second)
			again, err := w.connect(brief, p.config, p.address)
			if cancel(); err == nil {
				p = again
				continue
			}
			w.lose(err)
		}
		left := p.address
		if p, err = w.find(ctx, w.awaitHost); err != nil {
			return
		}
		if w.use(p); p.address != left {
			w.log.Warn("moved to another PostgreSQL server", "from", left, "to", p.address)
		}
	}
}

// pingWhileFit pings the server until it is no longer fit for use, and returns the reason.
func (w *serverWatch) pingWhileFit(ctx context.Context, p *primary) error {
	for ctx.Err() == nil {
		// Nothing is sent to this connection, but waiting on it shows at once when it is closed.
		pause, cancel := context.WithTimeout(ctx, pingEvery)
		err := p.conn.WaitForNotification(pause)
		if cancel(); p.conn.IsClosed() {
			return err
		}
		switch now, err := p.ping(ctx); {
		case err != nil:
			return err
		case now.readOnly || w.newOnesReadOnly.Load():
			return errReadOnly
		case now.process != p.session.process:
			return errSharedSessions
		}
	}
	return ctx.Err()
}

// ping asks the server for its session. It counts the timeout second by second, so that time in which this process was
// frozen does not count against the server.
func (p *primary) ping(ctx context.Context) (session, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		for range silentSeconds {
			select {
			case <-time.After(time.Second):
			case <-ctx.Done():
				return
			}
		}
		cancel(errServerSilent)
	}()
	found, err := askSession(ctx, p.conn)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return found, err
}

// dialWhile returns connections that are closed when inUse ends, as are dials that are under way.
func dialWhile(inUse context.Context, dial pgconn.DialFunc) pgconn.DialFunc {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(inUse, cancel)()
		conn, err := dial(ctx, network, address)
		if err != nil && inUse.Err() != nil {
			// A cancelled context would be taken for the caller's giving up.
			return nil, errServerLeft
		} else if err != nil {
			return nil, err
		}
		return watchedConn{conn, context.AfterFunc(inUse, func() { _ = conn.Close() })}, nil
	}
}

type watchedConn struct {
	net.Conn
	unwatch func() bool
}

func (c watchedConn) Close() error {
	c.unwatch()
	return c.Conn.Close()
}
