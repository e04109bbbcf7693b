package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"headend/internal/metering"
)

// Step is what a running command has to store.
type Step struct {
	// Result replaces the command's, unless it is nil.
	Result json.RawMessage
	// Save, if set, stores what the step has learnt, in the same transaction.
	Save func(*Tx) error
	// Stop is set when the command stops running with this step.
	Stop *Stop
}

// Stop says how an attempt at a command ended.
type Stop struct {
	// Status is a final status, or Queued if the command is to run again at RetryAt.
	Status  metering.Status
	Error   *metering.Error
	RetryAt time.Time
	// Paused is true if the command stopped for an urgent one. Resuming it does not count as a new attempt.
	Paused   bool
	Failures int
	// Fault is why the meter cannot be read, and Healthy is true if it can. With neither, its health stays as it was.
	Fault   *metering.Error
	Healthy bool
	// LineRetryAt is set if the line itself is down. LineUp is true if it connected.
	LineRetryAt time.Time
	LineUp      bool
	// UrgentRetryAt, if set, is when the other urgent commands that are due on a line that is down may run.
	UrgentRetryAt time.Time
	// Trace is stored if it is set. DropTraces deletes those of the earlier attempts.
	Trace      *metering.Attempt
	DropTraces bool
}

// SaveStep stores a step under the lease. If the command was cancelled or requeued meanwhile, only its trace is
// stored, and saved is false.
func (s Queue) SaveStep(ctx context.Context, lease Lease, work *Work, step Step) (saved bool, err error) {
	var trace []byte
	if step.Stop != nil && step.Stop.Trace != nil {
		trace = compressTrace(*step.Stop.Trace)
	}
	return writeValue(ctx, s.core, func(c conn) (bool, error) {
		if err := c.checkLease(lease); err != nil {
			return false, err
		}
		if err := c.addTrace(work.Command.ID, trace); err != nil {
			return false, err
		}
		if err := c.updateRunning(work.Command, step); errors.Is(err, sql.ErrNoRows) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		if step.Stop != nil {
			if step.Stop.Status.Ended() {
				cause := metering.Code(failureOf(step.Stop.Error).code)
				c.changed.commands = append(c.changed.commands,
					EndedCommand{work.Command.ID, work.Command.Type, step.Stop.Status, cause})
			}
			if err := c.recordHealth(work, *step.Stop); err != nil {
				return false, err
			}
		}
		return true, step.save(c)
	})
}

func (s Step) save(c conn) error {
	if s.Save == nil {
		return nil
	}
	return s.Save(&Tx{c})
}

func (c conn) updateRunning(command metering.Command, step Step) error {
	set, args := `result = COALESCE(NULLIF(?, ''), result)`, []any{string(step.Result)}
	if stop := step.Stop; stop != nil {
		c.signal(command.ID)
		set, args = set+`, status = ?, paused = ?, failures = ?`, append(args, stop.Status, stop.Paused, stop.Failures)
		if !stop.Paused {
			cause := failureOf(stop.Error)
			set, args = set+`, error_code = ?, error_message = ?, error_translatable = ?`,
				append(args, cause.code, cause.message, cause.translatable)
		}
		if stop.Status.Ended() {
			set, args = set+`, ended_at = ?`, append(args, millis(c.now()))
		} else if !stop.RetryAt.IsZero() {
			set, args = set+`, due_at = ?`, append(args, millis(stop.RetryAt))
		}
		if stop.DropTraces {
			if err := c.exec(`DELETE FROM traces WHERE command_id = ?`, command.ID); err != nil {
				return err
			}
		}
	}
	return c.change(`UPDATE commands SET `+set+` WHERE id = ? AND status = 'running' AND line_id = ?`,
		append(args, command.ID, command.LineID)...)
}

func (c conn) recordHealth(work *Work, stop Stop) error {
	line := work.Line
	if stop.Fault != nil || stop.Healthy && work.Meter.Fault != nil {
		if err := c.setFault(stop.Fault, `id = ?`, work.Meter.ID); err != nil {
			return err
		}
	}
	switch {
	case !stop.LineRetryAt.IsZero():
		return c.recordLineDown(line, stop)
	case stop.LineUp && line.Failures > 0:
		if err := c.exec(`UPDATE lines SET failures = 0, retry_at = 0, fault = '', fault_translatable = ''
			WHERE id = ?`, line.ID); err != nil {
			return err
		}
		return c.exec(`UPDATE commands SET due_at = not_before
			WHERE line_id = ? AND ended_at = 0 AND error_code = 'no_connection' AND id <> ?`, line.ID, work.Command.ID)
	}
	return nil
}

// recordLineDown marks a line and its meters as unreachable. The failed call also counts as an attempt of each urgent
// command that is due there.
func (c conn) recordLineDown(line metering.Line, stop Stop) error {
	cause, now := failureOf(stop.Error), millis(c.now())
	err := c.exec(`UPDATE lines SET failures = failures + 1, retry_at = ?, fault = ?, fault_translatable = ? WHERE id = ?`,
		millis(stop.LineRetryAt), cause.message, cause.translatable, line.ID)
	if err != nil {
		return err
	}
	err = c.setFault(stop.Error, `line_id = ? AND removed_at = 0 AND fault_code <> 'no_connection'`, line.ID)
	if err != nil || stop.UrgentRetryAt.IsZero() {
		return err
	}
	return c.exec(`UPDATE commands SET attempts = attempts + 1, failures = failures + 1, due_at = ?,
		error_code = ?, error_message = ?, error_translatable = ?`+dueInLane,
		millis(stop.UrgentRetryAt), cause.code, cause.message,
		cause.translatable, line.ID, true, now, now)
}

// SaveLateResult stores the result of a write whose command was cancelled, expired or requeued while it ran. The
// history then still says what the meter holds. The step's Save runs only if the command has ended.
func (s Queue) SaveLateResult(ctx context.Context, lease Lease, command metering.Command, step Step) error {
	return s.write(ctx, func(c conn) error {
		if err := c.checkLease(lease); err != nil {
			return err
		}
		var ended bool
		const outOfTime = `status = 'expired' AND error_code = 'deadline'`
		late := metering.Messagef("the deadline passed during the write; the result says what the meter holds")
		err := c.row(`UPDATE commands SET result = ?, error_message = CASE WHEN `+outOfTime+` THEN ? ELSE error_message END,
			error_translatable = CASE WHEN `+outOfTime+` THEN ? ELSE error_translatable END WHERE id = ? AND line_id = ?
			RETURNING ended_at > 0`,
			string(step.Result), late.String(), messageText(late), command.ID, command.LineID).Scan(&ended)
		// A command that has not ended was requeued by an edit of its meter, and that edit must not be overwritten.
		if err == nil && ended {
			err = step.save(c)
		}
		if errors.Is(err, sql.ErrNoRows) || metering.CodeOf(err) == metering.CodeNotFound {
			return nil
		}
		return err
	})
}
