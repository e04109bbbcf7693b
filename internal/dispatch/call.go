package dispatch

import (
	"context"
	"errors"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// pollEvery is how soon a call notices what another node has committed.
const pollEvery = 500 * time.Millisecond

// interruptedCloseTime is how long a meter has to close its session when the node stops.
const interruptedCloseTime = 5 * time.Second

// call is one connection on a held line, serving the commands that are due there.
type call struct {
	*Dispatcher
	lease        *heldLease
	urgentWorker bool
	// woken signals new work on the line.
	woken <-chan struct{}

	line     metering.Line
	conn     metering.Conn
	sessions command.SessionCache
	// record is nil until a dial is tried.
	record *metering.Call
	began  time.Time
	// hangUpAt is when the call reaches its maximum length. lingerUntil is how long it waits, idle, for another
	// command.
	hangUpAt, lingerUntil time.Time
	trace                 trace
	// lastCommand is for the log.
	lastCommand string
	// broken says that the connection is no good for another command.
	broken bool
}

func (c *call) run(ctx context.Context) error {
	var stop func()
	c.woken, stop = c.Store.Queue.WatchLine(c.lease.LineID)
	defer stop()
	for !c.broken && ctx.Err() == nil && (c.conn == nil || time.Now().Before(c.hangUpAt)) {
		// An urgent worker hands routine work back, unless that would mean dialling again.
		routine := !c.urgentWorker || c.conn != nil && c.line.Kind == metering.LineModem
		work, err := c.Store.Queue.Claim(ctx, c.lease.Lease, routine)
		if err != nil {
			return err
		}
		if work == nil {
			if c.linger(ctx) {
				continue
			}
			return nil
		}
		c.line, c.lastCommand = work.Line, work.Command.ID
		if err := c.attempt(sqldb.WithUrgency(ctx, c.urgentWorker || work.Command.Urgent), work); err != nil {
			c.recordStoreFailure(context.WithoutCancel(ctx), work, err)
			return err
		}
		if work.Command.Urgent {
			c.lingerUntil = time.Now().Add(time.Duration(c.line.Settings.Linger))
		}
	}
	return nil
}

// recordStoreFailure counts an attempt as failed when its readings could not be stored. Otherwise the meter would be
// read again at once, and for ever.
func (c *call) recordStoreFailure(ctx context.Context, work *store.Work, cause error) {
	stop := store.Stop{
		Status: metering.Queued, Failures: work.Command.Failures + 1, RetryAt: c.Now().Add(c.paced(work.Command.LongestWait())),
		Error: metering.AsError(metering.Errorf(metering.CodeInternal,
			"what was read could not be stored; the server's log has the details")),
	}
	if outage := metering.AsError(sqldb.NameOutage(cause)); outage.Code == metering.CodeUnavailable {
		// An outage is temporary, so it never ends the command.
		stop.Error, stop.RetryAt = outage, c.Now().Add(c.paced(min(work.Command.LongestWait(), time.Minute)))
	} else if stop.Failures >= triesAtBadData {
		stop.Status = metering.Failed
	}
	// If this fails too, the database or the lease is gone, and no new call can start.
	_, _ = c.Store.Queue.SaveStep(ctx, c.lease.Lease, work, store.Step{Stop: &stop})
}

// linger waits a moment on an idle call, and reports whether to look for work again.
func (c *call) linger(ctx context.Context) bool {
	wait := time.Until(metering.Earlier(c.lingerUntil, c.hangUpAt))
	if c.conn == nil || wait <= 0 || c.sessions.Close(ctx) != nil {
		return false
	}
	select {
	case <-c.woken:
	case <-time.After(min(wait, pollEvery)):
	case <-ctx.Done():
	}
	return true
}

// connect dials, unless the call is already up.
func (c *call) connect(ctx context.Context, work *store.Work) error {
	if c.conn == nil {
		c.began, c.record = time.Now(), &metering.Call{LineID: c.line.ID, Node: c.Node, StartedAt: c.Now()}
		c.Observer.CallBegan()
		conn, err := c.Dialer.Dial(ctx, c.line, func() bool {
			if work.Command.Urgent {
				return true
			}
			waiting, _ := c.Store.Queue.UrgentWaiting(ctx, work.Command)
			return waiting
		})
		if err != nil {
			return err
		}
		c.conn, c.hangUpAt = conn, time.Now().Add(time.Duration(c.line.Settings.MaxCall))
	}
	c.sessions.Wire = c.line.Wire(leasedConn{c.conn, c.lease}, c.Now, c.observe)
	c.record.Commands++
	return nil
}

func (c *call) observe(traffic metering.Traffic) {
	c.trace.add(traffic)
	if traffic.Direction != metering.Sent {
		c.record.BytesReceived += len(traffic.Bytes)
		return
	}
	c.record.BytesSent += len(traffic.Bytes)
	c.record.Exchanges++
	if traffic.Repeat {
		c.record.Retries++
	}
}

// end hangs up, and only then frees the line's lease.
func (c *call) end(ctx context.Context) {
	if c.conn != nil {
		if !c.broken {
			closing, cancel := context.WithTimeout(ctx, time.Duration(c.line.Settings.Timeout))
			_ = c.sessions.Close(closing)
			cancel()
		} else if stopping := c.lease.ctx.Err() != nil && !errors.Is(context.Cause(c.lease.ctx), store.ErrLeaseLost); stopping {
			closing, cancel := context.WithTimeout(ctx, c.paced(interruptedCloseTime))
			c.sessions.CloseInterrupted(closing)
			cancel()
		}
		_ = c.conn.Close()
	}
	if c.record != nil {
		c.record.DurationSeconds = time.Since(c.began).Seconds()
		c.Observer.CallEnded(*c.record)
	}
	if err := c.leases.free(ctx, c.lease, c.record); err != nil {
		c.Log.Error("cannot free a line; its lease will lapse", "line", c.lease.LineID, "error", err)
	}
}
