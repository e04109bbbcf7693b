package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// Work is a command that a line's holder has claimed. A scan has no Meter.
// It goes by pointer: its copies were half of each call's stack.
type Work struct {
	Command   metering.Command
	Meter     metering.Meter
	Alternate metering.AlternateCredentials
	Line      metering.Line
	// NextIsSameMeter is what Store.Followed would have said when this was claimed.
	NextIsSameMeter bool
	// interruptions is the store's count when the command was claimed.
	interruptions int64
}

// dueInLane takes a line, a priority and the time, twice.
const dueInLane = ` WHERE line_id = ? AND urgent = ? AND ended_at = 0 AND due_at <= ? AND deadline > ?`

// Claim marks the line's next due command as running: an urgent one, or if
// there is none and routine is set, any. It gives nil if none is due.
func (s Queue) Claim(ctx context.Context, lease Lease, routine bool) (*Work, error) {
	return writeValue(ctx, s.core, func(c conn) (_ *Work, err error) {
		work := &Work{interruptions: s.changes.interruptions.Load()}
		if work.Line, err = c.heldLine(lease); err != nil {
			return nil, err
		}
		for {
			work.Command, err = c.nextDue(lease.LineID, routine)
			if errors.Is(err, sql.ErrNoRows) {
				return nil, nil
			} else if err != nil {
				return nil, err
			}
			if started, err := c.start(work); started || err != nil {
				return work, err
			}
		}
	})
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
	if work.Meter, work.Alternate = (metering.Meter{}), (metering.AlternateCredentials{}); command.Meter != "" {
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
	}
	command.Status = metering.Running
	var hasFallback bool
	now := millis(c.now())
	err = c.row(`UPDATE commands SET status = 'running', attempts = attempts + CASE WHEN paused THEN 0 ELSE 1 END, paused = FALSE,
		started_at = CASE WHEN started_at = 0 THEN ? ELSE started_at END WHERE id = ? AND status IN ('queued', 'running')
		RETURNING attempts, EXISTS (SELECT 1 FROM fallbacks WHERE meter_id = ?), EXISTS (`+selectFollower+`)`,
		append([]any{now, command.ID, command.Meter}, followerArguments(*command, now)...)...).Scan(&command.Attempts, &hasFallback, &work.NextIsSameMeter)
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	if hasFallback {
		work.Alternate, err = c.fallback(command.Meter)
	}
	return err == nil, err
}

// UrgentWaiting reports whether an urgent command is waiting that the running one
// should give way to. An urgent one gives way only to those that have not had
// a turn, so that two long reads do not keep displacing each other.
func (s Queue) UrgentWaiting(ctx context.Context, running metering.Command) (bool, error) {
	now := millis(s.now())
	return s.read(ctx).exists(`SELECT 1 FROM commands`+dueInLane+` AND status = 'queued' AND (attempts = 0 OR ?)`,
		running.LineID, true, now, now, !running.Urgent)
}

// NextIsSameMeter reports whether the line's next due command is for the running one's meter.
func (s Queue) NextIsSameMeter(ctx context.Context, running metering.Command) (bool, error) {
	return s.read(ctx).exists(selectFollower, followerArguments(running, millis(s.now()))...)
}

const (
	nextMeterInLane = `(SELECT meter_id FROM commands` + dueInLane + ` AND id <> ? ORDER BY due_at, seq LIMIT 1)`
	selectFollower  = `SELECT 1 WHERE COALESCE(` + nextMeterInLane + `, ` + nextMeterInLane + `) = ?`
)

func followerArguments(running metering.Command, now int64) []any {
	return []any{running.LineID, true, now, now, running.ID, running.LineID, false, now, now, running.ID, running.Meter}
}

// StillRunning reports whether nothing has cancelled, expired or requeued the command.
func (s Queue) StillRunning(ctx context.Context, running metering.Command) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM commands WHERE id = ? AND status = 'running' AND line_id = ?`, running.ID, running.LineID)
}
