package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// Work is a command that a line's holder has claimed. A scan has no Meter. Work is passed by pointer, since it is large
// and thousands of calls run at once.
type Work struct {
	Command   metering.Command
	Meter     metering.Meter
	Alternate metering.AlternateCredentials
	Line      metering.Line
	// NextIsSameMeter is true if the line's next command is for this meter, so the session can stay open.
	NextIsSameMeter bool
	// interruptions is the count in signals at the time of the claim.
	interruptions int64
}

// dueInLane picks the due commands of a lane. It takes the line, whether the lane is urgent, and the time twice.
const dueInLane = ` WHERE line_id = ? AND urgent = ? AND ended_at = 0 AND due_at <= ? AND deadline > ?`

// Claim marks the line's next due command as running. It takes an urgent one first, and a routine one only if routine
// is true. It returns nil if none is due.
func (s Queue) Claim(ctx context.Context, lease Lease, routine bool) (*Work, error) {
	return writeValue(ctx, s.core, func(c conn) (_ *Work, err error) {
		work := &Work{interruptions: s.signals.interruptions.Load()}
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
	command, _, err := c.scanCommand(c.row(selectCommands+` WHERE seq = COALESCE(`+first+`, `+first+`)`,
		lineID, true, now, now, lineID, !routine, now, now))
	return command, err
}

// start marks the command as running. If its meter has just been deleted or moved to another line, it cancels or
// requeues the command instead.
func (c conn) start(work *Work) (started bool, err error) {
	command := &work.Command
	if work.Meter, work.Alternate = (metering.Meter{}), (metering.AlternateCredentials{}); command.Meter != "" {
		work.Meter, err = c.meterWithoutGroups(command.Meter)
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
	var hasAlternate bool
	now := millis(c.now())
	err = c.row(`UPDATE commands SET status = 'running',
		attempts = attempts + CASE WHEN paused THEN 0 ELSE 1 END, paused = FALSE,
		started_at = CASE WHEN started_at = 0 THEN ? ELSE started_at END
		WHERE id = ? AND status IN ('queued', 'running')
		RETURNING attempts, EXISTS (SELECT 1 FROM fallbacks WHERE meter_id = ?), EXISTS (`+selectNextIsSameMeter+`)`,
		append([]any{now, command.ID, command.Meter}, nextMeterArguments(*command, now)...)...).Scan(&command.Attempts,
		&hasAlternate, &work.NextIsSameMeter)
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	if hasAlternate {
		work.Alternate, err = (&Tx{c}).Alternate(command.Meter)
	}
	return err == nil, err
}

// UrgentWaiting reports whether the running command should pause for an urgent one. An urgent command pauses only for
// those that have not yet been tried, so that two long reads do not keep displacing each other.
func (s Queue) UrgentWaiting(ctx context.Context, running metering.Command) (bool, error) {
	now := millis(s.now())
	return s.read(ctx).exists(`SELECT 1 FROM commands`+dueInLane+` AND status = 'queued' AND (attempts = 0 OR ?)`,
		running.LineID, true, now, now, !running.Urgent)
}

// NextIsSameMeter reports whether the line's next due command is for the running one's meter.
func (s Queue) NextIsSameMeter(ctx context.Context, running metering.Command) (bool, error) {
	return s.read(ctx).exists(selectNextIsSameMeter, nextMeterArguments(running, millis(s.now()))...)
}

const (
	nextMeterInLane       = `(SELECT meter_id FROM commands` + dueInLane + ` AND id <> ? ORDER BY due_at, seq LIMIT 1)`
	selectNextIsSameMeter = `SELECT 1 WHERE COALESCE(` + nextMeterInLane + `, ` + nextMeterInLane + `) = ?`
)

func nextMeterArguments(running metering.Command, now int64) []any {
	return []any{running.LineID, true, now, now, running.ID, running.LineID, false, now, now, running.ID, running.Meter}
}

// StillRunning reports whether nothing has cancelled, expired or requeued the command.
func (s Queue) StillRunning(ctx context.Context, running metering.Command) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM commands WHERE id = ? AND status = 'running' AND line_id = ?`,
		running.ID, running.LineID)
}
