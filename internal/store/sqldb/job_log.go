package sqldb

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// repeatAfter is how long a message of River's is left out after it has been logged.
const repeatAfter = time.Minute

// JobLog returns a log for River that drops messages below warnings, and repeats. River otherwise logs every few
// seconds that all is well, and in an outage logs every poll of every queue.
func JobLog(log *slog.Logger) *slog.Logger {
	return slog.New(quietHandler{log.Handler(), &lastLogged{at: map[string]time.Time{}}})
}

type quietHandler struct {
	slog.Handler
	last *lastLogged
}

type lastLogged struct {
	mu sync.Mutex
	at map[string]time.Time
}

func (n quietHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && n.Handler.Enabled(ctx, level)
}

func (n quietHandler) Handle(ctx context.Context, record slog.Record) error {
	n.last.mu.Lock()
	repeat := record.Time.Sub(n.last.at[record.Message]) < repeatAfter
	if !repeat {
		n.last.at[record.Message] = record.Time
	}
	n.last.mu.Unlock()
	if repeat {
		return nil
	}
	return n.Handler.Handle(ctx, record)
}

func (n quietHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return quietHandler{n.Handler.WithAttrs(attrs), n.last}
}
