package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// Work is a command that a line's holder has claimed. A scan has no Meter.
type Work struct {
	Command  metering.Command
	Meter    metering.Meter
	Fallback metering.Fallback
	Line     metering.Line
	// interruptions is the store's count when the command was claimed.
	interruptions int64
}

// dueInLane takes a line, a priority and the time, twice.
const dueInLane = ` WHERE line_id = ? AND urgent = ? AND ended_at = 0 AND due_at <= ? AND deadline > ?`

// Claim marks the line's next due command as running: an urgent one, or if
// there is none and routine is set, any.
func (s *Store) Claim(ctx context.Context, lease Lease, routine bool) (work Work, found bool, err error) {
	err = s.write(ctx, func(c conn) (err error) {
		work, found = Work{interruptions: s.changes.interruptions.Load()}, false
		if work.Line, err = c.heldLine(lease); err != nil {
			return err
		}
		for !found {
			work.Command, err = c.nextDue(lease.LineID, routine)
			if errors.Is(err, sql.ErrNoRows) {
				return nil
			} else if err != nil {
				return err
			}
			if found, err = c.start(&work); err != nil {
				return err
			}
		}
		return nil
	})
	return work, found && err == nil, err
}

func (c conn) nextDue(lineID int64, routine bool) (metering.Command, error) {
	const first = `(SELECT seq FROM commands` + dueInLane + ` ORDER BY due_at, seq LIMIT 1)`
	now := millis(c.now())
	command, _, err := c.scanCommand(c.row(selectCommands+` WHERE seq = COALESCE(`+first+`, `+first+`)`, lineID, true, now, now, lineID, !routine, now, now))
	return command, err
}

// start runs the command, unless its meter was deleted or moved just as it was queued.
func (c conn) start(work *Work) (started bool, err error) {
	command := &work.Command
	if work.Meter, work.Fallback = (metering.Meter{}), (metering.Fallback{}); command.Meter != "" {
		work.Meter, err = c.bareMeter(command.Meter)
		switch {
		case metering.CodeOf(err) == metering.CodeNotFound || !work.Meter.RemovedAt.IsZero():
			_, err = c.cancelCommands(`id = ?`, command.ID)
			return false, err
		case err != nil:
			return false, err
		case work.Meter.LineID != command.LineID:
			return false, c.restartCommands(work.Meter)
		}
		if work.Fallback, err = c.fallback(command.Meter); err != nil {
			return false, err
		}
	}
	command.Status = metering.Running
	err = c.row(`UPDATE commands SET status = 'running', attempts = attempts + CASE WHEN paused THEN 0 ELSE 1 END, paused = FALSE,
		started_at = CASE WHEN started_at = 0 THEN ? ELSE started_at END WHERE id = ? AND status IN ('queued', 'running') RETURNING attempts`,
		millis(c.now()), command.ID).Scan(&command.Attempts)
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

// Overtaken reports whether an urgent command is waiting that the running one
// should give way to. An urgent one gives way only to those that have not had
// a turn, so that two long reads do not keep displacing each other.
func (s *Store) Overtaken(ctx context.Context, running metering.Command) (bool, error) {
	now := millis(s.now())
	return s.read(ctx).exists(`SELECT 1 FROM commands`+dueInLane+` AND status = 'queued' AND (attempts = 0 OR ?)`,
		running.LineID, true, now, now, !running.Urgent)
}

// MoreDueForMeter reports whether the running command's meter has another that is due.
func (s *Store) MoreDueForMeter(ctx context.Context, running metering.Command) (bool, error) {
	now := millis(s.now())
	// The concatenation keeps the planner from going through the meter's whole history.
	return s.read(ctx).exists(`SELECT 1 FROM commands WHERE line_id = ? AND ended_at = 0 AND meter_id || '' = ? AND status = 'queued'
		AND due_at <= ? AND deadline > ?`, running.LineID, running.Meter, now, now)
}

// StillRunning reports whether nothing has cancelled, expired or requeued the command.
func (s *Store) StillRunning(ctx context.Context, running metering.Command) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM commands WHERE id = ? AND status = 'running' AND line_id = ?`, running.ID, running.LineID)
}
