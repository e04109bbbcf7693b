package dispatch

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// dialerFunc fails every dial, in its own time.
type dialerFunc func(context.Context) error

func (f dialerFunc) Dial(ctx context.Context, _ metering.Line, _ func() bool) (metering.Conn, error) {
	return nil, metering.Errorf(metering.CodeNoConnection, "no connection: %w", f(ctx))
}

func TestDialThatTheDeadlineCutsShortHidesNoCauseAndBlamesNoSoundLine(t *testing.T) {
	hangs := func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
	// As a socket does, this one keeps a timer of its own.
	timesOut := func(ctx context.Context) error {
		deadline, _ := ctx.Deadline()
		time.Sleep(time.Until(deadline))
		return context.DeadlineExceeded
	}
	silent := &metering.Error{Code: metering.CodeNoAnswer, Message: "no answer"}
	for name, c := range map[string]struct {
		left        time.Duration
		earlier     *metering.Error
		code, fault metering.Code
	}{
		"begun at the deadline, after a silence":     {0, silent, metering.CodeNoAnswer, ""},
		"begun just before it, after a silence":      {time.Millisecond, silent, metering.CodeNoAnswer, ""},
		"half way through dialling, after a silence": {20 * time.Second, silent, metering.CodeNoAnswer, ""},
		"first, begun just before the deadline":      {time.Millisecond, nil, metering.CodeDeadline, ""},
		"first, with time to connect":                {3 * time.Second, nil, metering.CodeNoConnection, metering.CodeNoConnection},
	} {
		t.Run(name, func(t *testing.T) {
			for _, dialer := range []dialerFunc{hangs, timesOut} {
				synctest.Test(t, func(t *testing.T) {
					a := attempt{call: &call{Dispatcher: New(Config{Dialer: dialer, Now: time.Now})}, Work: &store.Work{}, dialled: true}
					a.Command.Error = c.earlier
					ctx, cancel := context.WithTimeoutCause(t.Context(), c.left, errDeadline)
					defer cancel()
					stop := a.nextStatus(a.dialFailed(ctx, a.connect(ctx, a.Work)))
					var fault metering.Code
					if stop.Fault != nil {
						fault = stop.Fault.Code
					}
					if stop.Status != metering.Expired || stop.Error.Code != c.code || fault != c.fault || !stop.LineRetryAt.IsZero() {
						t.Errorf("%s with %q, the meter's fault %q, the line waiting until %s; want expired with %q, the fault %q, and no wait",
							stop.Status, stop.Error.Code, fault, stop.LineRetryAt, c.code, c.fault)
					}
				})
			}
		})
	}
}
