package dispatch

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// Why an attempt's context ends.
var (
	errDeadline    = metering.Problemf("the command's deadline passed")
	errCallTooLong = metering.Problemf("the call reached its maximum length")
	errCancelled   = metering.Problemf("the command was cancelled or requeued")
)

// attempt is one turn of one command in a call.
type attempt struct {
	*call
	*store.Work
	driver metering.Driver
	// bytesBefore is how much the call had received when the attempt began.
	bytesBefore int
	// dialled is true if the call was not up yet, so this attempt had to dial.
	dialled bool
	// urgentCheckedAt is when it last asked the store whether an urgent command is waiting.
	urgentCheckedAt time.Time
}

// attempt runs a claimed command, and stores how it stopped. An error means
// that the store failed, or the lease was lost.
func (c *call) attempt(ctx context.Context, work *store.Work) error {
	a := attempt{
		call: c, Work: work, driver: c.Drivers[cmp.Or(work.Meter.Protocol, metering.DefaultProtocol)], dialled: c.conn == nil,
	}
	if c.trace.reset(); c.record != nil {
		a.bytesBefore = c.record.BytesReceived
	}
	outcome, interruption := a.execute(ctx)
	stop := a.nextStatus(outcome, interruption)
	if stop.Error != nil && c.record != nil {
		c.record.Error = stop.Error
	}
	if work.Command.Urgent || stop.Error != nil {
		stop.Trace = a.explainTrace(stop.Error)
	}
	a.logStop(stop)
	ctx = context.WithoutCancel(ctx)
	saved, err := a.saveStep(ctx, outcome.Progress, &stop)
	if err == nil && !saved && outcome.Result != nil && command.TypeOf(work.Command.Type).NoRetry {
		return a.saveLateResult(ctx, outcome.Progress)
	}
	return err
}

// execute dials if need be, and runs the command. It also gives what interrupted the attempt, if anything did.
func (a *attempt) execute(ctx context.Context) (outcome command.Outcome, interruption error) {
	defer func() {
		// A panic fails this attempt alone, and the other calls go on.
		if failure := recover(); failure != nil {
			a.Log.Error("command panicked", "command", a.Command.ID, "panic", failure, "stack", string(debug.Stack()))
			a.broken, outcome = true, command.Outcome{
				Err: metering.Errorf(metering.CodeInternal, "the server failed; its log has the details"),
			}
		}
	}()
	kind, err := command.Lookup(a.Command.Type)
	if err == nil {
		err = kind.Allows(a.driver, a.Meter)
	}
	if err != nil {
		return command.Outcome{Err: metering.Errorf(metering.CodeUnsupported, "%s", err)}, nil
	}
	uncancelled := ctx
	ctx, stopWatching := a.watch(ctx)
	defer stopWatching()
	ctx, cancel := context.WithTimeoutCause(ctx, a.Command.Deadline.Sub(a.Now()), errDeadline)
	defer cancel()
	if err := a.connect(ctx, a.Work); err != nil {
		a.broken = true
		return a.dialFailed(ctx, err)
	}
	ctx, cancel = context.WithDeadlineCause(ctx, a.hangUpAt, errCallTooLong)
	defer cancel()
	run := command.Run{
		Type: kind, Command: a.Command, Meter: a.Meter, Alternate: a.Alternate, Driver: a.driver, Sessions: &a.sessions,
		Store: storeReader{a.Store.Readings, a.Store.Fleet}, Policy: a.Policy,
		Checkpoint: a.checkpoint, WriteContext: uncancelled,
	}
	outcome = run.Execute(ctx)
	if outcome.Err != nil {
		interruption = context.Cause(ctx)
	}
	if !errors.Is(outcome.Err, command.ErrGiveWay) {
		a.closeUnlessReused(ctx)
	}
	// After an interruption a reply may be on its way, and the meter may still be talking.
	a.broken = a.broken || outcome.HangUp || ctx.Err() != nil || metering.CodeOf(outcome.Err) == metering.CodeNoConnection
	return outcome, interruption
}

// closeUnlessReused ends the meter's session, unless its next command can use it.
func (a *attempt) closeUnlessReused(ctx context.Context) {
	more := a.NextIsSameMeter
	if !more && a.Command.Urgent {
		// Urgent commands come in bursts, so another may have arrived since this one was claimed.
		more, _ = a.Store.Queue.NextIsSameMeter(ctx, a.Command)
	}
	if !more && a.sessions.Close(ctx) != nil {
		a.broken = true
	}
}

func (a *attempt) explainTrace(cause *metering.Error) *metering.Attempt {
	explained := &metering.Attempt{Attempt: a.Command.Attempts, Entries: []metering.TraceEntry{},
		Omitted: a.trace.omitted, Error: cause}
	if traffic := a.trace.traffic(); len(traffic) > 0 {
		explained.Entries = a.driver.Explain(traffic, metering.MustZone(cmp.Or(a.Meter.TimeZone, metering.DefaultZone)))
	}
	return explained
}

func (a *attempt) logStop(stop store.Stop) {
	log := a.Log.Debug
	if stop.Status == metering.Failed || stop.Status == metering.Expired {
		log = a.Log.Info
	}
	cause := cmp.Or(stop.Error, &metering.Error{})
	if stop.Status == metering.Queued && stop.Error != nil {
		a.Observer.Retrying(a.Command, cause.Code)
	}
	log("command stopped", "command", a.Command.ID, "type", a.Command.Type, "meter", a.Command.Meter,
		"status", stop.Status, "attempt", a.Command.Attempts, "code", cause.Code, "error", cause.Message)
}

// storeReader is the part of the store that a running command may read.
type storeReader struct {
	store.Readings
	store.Fleet
}
