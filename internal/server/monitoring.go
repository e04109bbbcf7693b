package server

import (
	"context"
	"errors"
	"log/slog"

	"headend/internal/metering"
	"headend/internal/store"
)

// commandEnded counts and logs every command that ends. That includes those which the dispatcher never sees, because
// they expired in the queue or were cancelled.
func (s *Server) commandEnded(e store.EndedCommand) {
	s.metrics.Ended(e)
	level := slog.LevelDebug
	if e.Status == metering.Expired {
		level = slog.LevelInfo
	}
	if ctx := context.Background(); s.log.Enabled(ctx, level) {
		s.log.Log(ctx, level, "command ended", "command", e.ID, "type", e.Type, "status", e.Status, "code", e.Cause)
	}
}

// logOutages gives a periodic task that logs when the database stops taking writes, and when it takes them again.
func (s *Server) logOutages() func(context.Context) error {
	out := false
	return func(ctx context.Context) error {
		if !out && !s.Service.Store.Failing() {
			return nil
		}
		err := s.Service.Store.Check(ctx)
		if err != nil && !out {
			s.log.Error("the database does not take writes", "error", err, "cause", errors.Unwrap(err))
		} else if err == nil && out {
			s.log.Info("the database takes writes again")
		}
		out = err != nil
		return nil
	}
}

func (s *Server) addGauges(config Config) {
	s.metrics.AddFleet(s.Service, s.log)
	s.metrics.Gauge("waiting_requests", "Requests that are waiting for a command.", func() float64 {
		return float64(s.Service.Waiting())
	})
	s.metrics.Gauge("http_connections", "Clients' open connections.", func() float64 { return float64(s.front.Connections()) })
	if certificate := config.Front.Certificate; certificate != nil {
		s.metrics.Gauge("certificate_expiry_timestamp_seconds", "When the TLS certificate in use expires.",
			func() float64 { return float64(certificate.Expires().Unix()) })
	}
}
