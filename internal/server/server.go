// Package server puts the store, the dispatcher and the front ends together.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/go-chi/chi/v5"
	"golang.org/x/sync/errgroup"

	"headend/api/rest"
	"headend/api/soap"
	"headend/internal/command"
	"headend/internal/dispatch"
	"headend/internal/ingest"
	"headend/internal/line"
	"headend/internal/metering"
	"headend/internal/notify"
	"headend/internal/server/front"
	"headend/internal/server/metrics"
	"headend/internal/service"
	"headend/internal/store"
	"headend/internal/store/sqldb"
	"headend/web"
)

const (
	restartWait = 2 * time.Second
	// mostFailedStarts is how often the dispatcher may fail to start, for a cause other than an outage, before the
	// node exits. Some retries are needed, since River reports a stall as a timeout of its own.
	mostFailedStarts = 5
)

// Config is a node's settings.
type Config struct {
	Database, SecretKey, AdminToken, AdminPassword, Node string
	// DBConnections is the most connections that queries use at once, on PostgreSQL.
	DBConnections int
	// PublicURL is where clients reach the node, if a request does not show that.
	PublicURL string
	// ExportDirectory, if set, is where export schedules may write.
	ExportDirectory string
	// AllowLines limits lines to these networks and devices.
	AllowLines               []string
	MaxCalls, MaxUrgentCalls int
	Policy                   command.Policy
	Drivers                  metering.Drivers
	// AllowUnconfirmedWrites lets users program the settings whose layout no specification gives.
	AllowUnconfirmedWrites bool
	Front                  front.Config
	Limits                 service.Limits
	Retention              store.Retention
	// Pace scales the waits of the dispatcher and of notifications, so that tests run quickly.
	Pace float64
	Now  func() time.Time
	Log  *slog.Logger
}

// Server is one node.
type Server struct {
	Service    *service.Service
	dispatcher *dispatch.Dispatcher
	routes     *chi.Mux
	front      *front.Server
	stopping   chan struct{}
	metrics    *metrics.Metrics
	log        *slog.Logger
}

// Open prepares a node, without starting any work.
func Open(ctx context.Context, config Config) (*Server, error) {
	rule, err := line.ParseRule(config.AllowLines)
	if err != nil {
		return nil, fmt.Errorf("--allow-lines: %w", err)
	}
	s := &Server{
		routes: chi.NewRouter(), front: front.New(config.Front, config.Log),
		metrics: metrics.New(), stopping: make(chan struct{}), log: config.Log,
	}
	db, err := store.Open(ctx, store.Config{
		Database: config.Database, SecretKey: config.SecretKey, Connections: config.DBConnections,
		Ended: s.commandEnded, Now: config.Now, Log: config.Log,
		TimesChanged: ingest.TimesChanged, Drivers: config.Drivers,
	})
	if err != nil {
		return nil, err
	}
	dialer := &line.Dialer{Rule: rule, Node: config.Node, Pool: db.Fleet.ModemPool, PINs: db.Fleet}
	s.Service = &service.Service{
		Store: db, Drivers: config.Drivers, Dialer: dialer, AdminToken: config.AdminToken, ExportDirectory: config.ExportDirectory,
		AllowUnconfirmedWrites: config.AllowUnconfirmedWrites, Limits: config.Limits,
		Refusals: service.NewRefusals(config.Log), Stopping: s.stopping, Now: config.Now,
	}
	config.Policy.KeepDays = config.Retention.Readings
	s.dispatcher = dispatch.New(dispatch.Config{
		Store: db, Dialer: dialer, Drivers: config.Drivers, Policy: config.Policy, Node: config.Node, Observer: s.metrics,
		MaxCalls: config.MaxCalls, MaxUrgentCalls: config.MaxUrgentCalls, Pace: config.Pace, Now: config.Now, Log: config.Log,
		Sender: notify.New(notify.Config{Outbox: db.Outbox, AsSOAP: soap.Notification, Pace: config.Pace, Now: config.Now}),
		Tasks: []dispatch.PeriodicTask{
			{Name: "keep the day's indicators", Every: 10 * time.Second, Do: s.Service.KeepTrend},
			{Name: "write scheduled exports", Every: 2 * time.Second, Do: s.Service.WriteDueExports},
			{Name: "validate stored readings again", Every: 2 * time.Second, Do: s.Service.ContinueRevalidations},
			{Name: "finish an import", Every: 2 * time.Second, Do: s.Service.FinishImports},
			{
				Name: "delete old records", Every: time.Hour,
				Do: func(ctx context.Context) error { return db.Prune(ctx, config.Retention) },
			},
			{Name: "watch the database", Every: time.Second, Do: s.logOutages()},
		},
	})
	s.Service.CheckQueues = s.dispatcher.CheckQueues
	s.addGauges(config)
	if err := errors.Join(
		s.Service.SeedSchedules(ctx), s.Service.SeedAdmin(ctx, config.AdminPassword),
		rest.Mount(s.routes, s.Service, s.metrics.Handler(), config.Log),
		web.Mount(s.routes, s.Service, config.PublicURL, config.Log),
	); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	soap.Mount(s.routes, s.Service, config.PublicURL, config.Log)
	return s, nil
}

// Serve runs commands and answers requests until ctx ends, and then stops cleanly.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.Service.Refusals.Flush()
	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, func() { close(s.stopping) })()
	imported := make(chan struct{})
	group.Go(func() error {
		s.finishImports(ctx)
		close(imported)
		return s.dispatch(ctx)
	})
	group.Go(func() error {
		return s.front.Serve(ctx, listener, s.metrics.CountRequests(holdUntil(imported, s.routes)))
	})
	return group.Wait()
}

// dispatch runs the dispatcher. If the database is down while the job queues start, it waits and tries again.
func (s *Server) dispatch(ctx context.Context) error {
	for unexplained := 0; ; {
		err := s.dispatcher.Run(ctx)
		if err == nil {
			return nil
		}
		if metering.CodeOf(sqldb.NameOutage(err)) != metering.CodeUnavailable {
			if unexplained++; unexplained == mostFailedStarts {
				return err
			}
		}
		s.log.Error("cannot start work; trying again", "error", err)
		select {
		case <-time.After(restartWait):
		case <-ctx.Done():
			return nil
		}
	}
}

// Close closes the database, once Serve has returned.
func (s *Server) Close() error { return s.Service.Store.Close() }
