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

const (
	// These are the first waits after a failure. Each further failure doubles the wait. A modem's is longest, since
	// its calls cost money.
	firstUrgentWait  = 500 * time.Millisecond
	firstRoutineWait = 2 * time.Second
	firstDialledWait = 30 * time.Second
	longestLineWait  = 30 * time.Minute
	// longestSharedWait limits how long urgent commands wait after another command's call has failed.
	longestSharedWait = 10 * time.Second
	// triesAtBadData is how many attempts in a row may get bad data before the command fails.
	triesAtBadData = 4
	// If the deadline interrupts a dial that has lasted less than minDialTime, the line is not marked as failing.
	minDialTime = 500 * time.Millisecond
)

// nextStatus decides whether the command has ended, or when it is tried again.
func (a *attempt) nextStatus(outcome command.Outcome, interruption error) store.Stop {
	outcome.Err = sqldb.NameOutage(outcome.Err)
	stop := store.Stop{Error: metering.AsError(outcome.Err), Failures: a.Command.Failures, Healthy: outcome.Readable}
	if outcome.Advanced {
		stop.Failures = 0
	}
	code := metering.CodeOf(outcome.Err)
	heard := a.record != nil && a.record.BytesReceived > a.bytesBefore
	lineFailed := code == metering.CodeNoConnection && !heard
	stop.LineUp = a.conn != nil && !lineFailed
	switch {
	case outcome.Err == nil:
		// A routine command keeps the traces of its failed attempts only if it never succeeds.
		stop.Status, stop.DropTraces = metering.Succeeded, !a.Command.Urgent && a.Command.Attempts > 1
		return stop
	case errors.Is(outcome.Err, command.ErrGiveWay):
		return a.pause(stop)
	case errors.Is(interruption, errDeadline):
		stop.Status, stop.Error = metering.Expired, a.causeAtDeadline(outcome)
	case errors.Is(interruption, errCallTooLong) && !outcome.Advanced && a.dialled:
		stop.Error = metering.AsError(metering.Errorf(metering.CodeNoAnswer,
			"the call on %s reached its limit of %s with nothing read; check the meter, or raise the line's max_call", a.line.Address, a.line.Settings.MaxCall))
		stop = a.retry(stop)
	case interruption != nil || lineFailed && !a.dialled:
		// The command is not at fault: the node is stopping, or an earlier command's call has dropped.
		return a.pause(stop)
	case lineFailed:
		stop = a.retryLine(stop)
	case a.isWorthRetrying(code, stop.Failures):
		stop = a.retry(stop)
	default:
		stop.Status = metering.Failed
	}
	if outcome.Unreadable && stop.Error.Code != metering.CodeDeadline {
		stop.Fault = stop.Error
	}
	return stop
}

// dialFailed gives the outcome of a failed dial. If the deadline interrupted it, the line is blamed only if the dial
// lasted minDialTime and no earlier attempt found a cause.
func (a *attempt) dialFailed(ctx context.Context, err error) (outcome command.Outcome, interruption error) {
	if deadline, set := ctx.Deadline(); set && !time.Now().Before(deadline) {
		// A socket can notice the deadline before its context does.
		<-ctx.Done()
		if errors.Is(err, ctx.Err()) && (a.Command.Error != nil || deadline.Sub(a.began) < minDialTime) {
			return command.Outcome{Err: ctx.Err()}, context.Cause(ctx)
		}
	}
	return command.Outcome{Err: err, Unreadable: true}, context.Cause(ctx)
}

// isWorthRetrying reports whether a failure is worth another attempt.
func (a *attempt) isWorthRetrying(code metering.Code, failures int) bool {
	return code == metering.CodeNoConnection || code == metering.CodeNoAnswer || code == metering.CodeUnavailable ||
		(code == metering.CodeBadData || code == metering.CodeInternal) && failures+1 < triesAtBadData
}

// pause requeues a command that has not failed. An urgent one goes behind those that are waiting.
func (a *attempt) pause(stop store.Stop) store.Stop {
	stop.Status, stop.Paused, stop.Error = metering.Queued, true, nil
	if a.Command.Urgent {
		stop.RetryAt = a.Now()
	}
	return stop
}

func (a *attempt) retry(stop store.Stop) store.Stop {
	stop.Status, stop.RetryAt = metering.Queued, a.Now().Add(a.backOff(a.Command.Urgent, stop.Failures, a.Command.LongestWait()))
	stop.Failures++
	return stop
}

// retryLine makes the whole line wait. A routine command waits for the line, so it needs no wait of its own.
func (a *attempt) retryLine(stop store.Stop) store.Stop {
	stop = a.retry(stop)
	stop.LineRetryAt = a.Now().Add(a.backOff(false, a.line.Failures, longestLineWait))
	if !a.Command.Urgent {
		stop.RetryAt = a.Now()
	}
	stop.UrgentRetryAt = metering.Earlier(stop.RetryAt, a.Now().Add(longestSharedWait))
	return stop
}

func (a *attempt) backOff(urgent bool, failures int, longest time.Duration) time.Duration {
	const mostDoublings = 20
	first := firstRoutineWait
	if urgent {
		first = firstUrgentWait
	} else if a.line.Kind == metering.LineModem {
		first = firstDialledWait
	}
	return min(a.paced(first)<<min(failures, mostDoublings), longest)
}

// causeAtDeadline gives the error to show for an expired command: this attempt's, or else that of the attempt before.
func (a *attempt) causeAtDeadline(outcome command.Outcome) *metering.Error {
	switch code := metering.CodeOf(outcome.Err); {
	case code != metering.CodeInternal && code != metering.CodeDeadline:
		return metering.AsError(outcome.Err)
	case a.Command.Error != nil && !outcome.Advanced:
		return a.Command.Error
	case outcome.Advanced:
		return metering.AsError(metering.Errorf(metering.CodeDeadline,
			"the deadline passed while the meter was still answering; what had arrived is stored, so ask for the rest, or allow more time"))
	default:
		return metering.AsError(metering.Errorf(metering.CodeDeadline,
			"the deadline passed while waiting for the meter; allow more time, or check the line"))
	}
}
