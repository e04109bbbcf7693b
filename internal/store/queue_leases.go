package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
)

// Lease is one process's exclusive right to use a line. The epoch rises each time that the line is taken.
type Lease struct {
	LineID, Epoch int64
}

// ErrLeaseLost means that the line is no longer the caller's.
var ErrLeaseLost = errors.New("the line's lease was lost")

// TakeLease takes the line that a wake-up names, unless it is held or its work has been done. Since is the real time at
// which the lease began, or zero if the line was not taken.
func (s Queue) TakeLease(ctx context.Context, w Wakeup, owner string, length time.Duration) (lease Lease, since time.Time, err error) {
	lease.LineID = w.LineID
	err = s.write(ctx, func(c conn) error {
		since = time.Now()
		now := s.now()
		err := c.row(`UPDATE lines SET lease_owner = ?, lease_epoch = lease_epoch + 1, lease_until = ?
			WHERE id = ? AND lease_until <= ?
			AND EXISTS (SELECT 1 FROM wakeups WHERE line_id = lines.id AND urgent = ? AND job_id IS NOT NULL)
			RETURNING lease_epoch`,
			owner, millis(now.Add(length)), w.LineID, millis(now), w.Urgent).Scan(&lease.Epoch)
		if err != nil {
			return err
		}
		// A command that is still marked as running was left by a holder that is gone.
		return c.exec(`UPDATE commands SET status = 'queued' WHERE line_id = ? AND ended_at = 0 AND status = 'running'`,
			w.LineID)
	})
	if errors.Is(err, sql.ErrNoRows) {
		return lease, time.Time{}, nil
	} else if err != nil {
		return lease, time.Time{}, err
	}
	s.db.LinesHeld.Add(1)
	return lease, since, nil
}

// RenewLeases extends the owner's leases on those lines, and returns the ones that it still has.
func (s Queue) RenewLeases(ctx context.Context, owner string, lines []int64, length time.Duration) ([]Lease, error) {
	slices.Sort(lines)
	var renewed []Lease
	// A transaction for each chunk lets urgent writes in between.
	for chunk := range slices.Chunk(lines, chunkSize) {
		leases, err := writeValue(ctx, s.core, func(c conn) ([]Lease, error) {
			if err := c.lockLines(chunk); err != nil {
				return nil, err
			}
			return collect(c, func(row scanner) (l Lease, err error) {
				err = row.Scan(&l.LineID, &l.Epoch)
				return l, err
			}, `UPDATE lines SET lease_until = ? WHERE lease_owner = ? AND id IN `+placeholders(len(chunk))+`
				RETURNING id, lease_epoch`,
				append([]any{millis(s.now().Add(length)), owner}, arguments(chunk)...)...)
		})
		if err != nil {
			return nil, err
		}
		renewed = append(renewed, leases...)
	}
	return renewed, nil
}

const stillHeld = ` WHERE l.id = ? AND l.lease_epoch = ? AND l.lease_until > 0`

// heldLine locks and returns the lease's line, or returns ErrLeaseLost.
func (c conn) heldLine(lease Lease) (metering.Line, error) {
	line, _, err := c.scanLine(c.row(selectUncountedLines+stillHeld+c.forUpdate("l"), lease.LineID, lease.Epoch))
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrLeaseLost
	}
	return line, err
}

// checkLease is heldLine for a caller that does not need the line.
func (c conn) checkLease(lease Lease) error {
	var id int64
	err := c.row(`SELECT id FROM lines l`+stillHeld+c.forUpdate("l"), lease.LineID, lease.Epoch).Scan(&id)
	if errors.Is(err, sql.ErrNoRows) {
		return ErrLeaseLost
	}
	return err
}

// FreeLease records the call, if one was made, and lets the line go, leaving a
// wake-up for whatever work remains.
func (s Queue) FreeLease(ctx context.Context, lease Lease, call *metering.Call) error {
	s.db.LinesHeld.Add(-1)
	return s.write(ctx, func(c conn) error {
		if call != nil {
			if err := c.addCall(*call); err != nil {
				return err
			}
		}
		line, err := c.heldLine(lease)
		if errors.Is(err, ErrLeaseLost) {
			return nil
		} else if err != nil {
			return err
		}
		if err := c.exec(`UPDATE lines SET lease_owner = '', lease_until = 0 WHERE id = ?`, line.ID); err != nil {
			return err
		}
		if err := c.exec(`DELETE FROM wakeups WHERE line_id = ?`, line.ID); err != nil {
			return err
		}
		due, err := c.remainingWork(line)
		if err != nil {
			return err
		}
		return c.wake(due)
	})
}

// remainingWork returns when a line next has work. On a line that is down, all routine work waits for the line's retry.
func (c conn) remainingWork(line metering.Line) (dueTimes, error) {
	due := dueTimes{}
	for _, urgent := range []bool{true, false} {
		var first metering.Command
		var at time.Time
		err := c.row(`SELECT due_at, not_before, deadline FROM commands
			WHERE line_id = ? AND urgent = ? AND ended_at = 0 ORDER BY due_at LIMIT 1`,
			line.ID, urgent).Scan(instant{&at}, instant{&first.NotBefore}, instant{&first.Deadline})
		if errors.Is(err, sql.ErrNoRows) {
			continue
		} else if err != nil {
			return nil, err
		}
		if !urgent {
			at = metering.Later(at, metering.Earlier(line.RetryAt, c.now().Add(first.LongestWait())))
		}
		due.add(lane{line.ID, urgent}, at)
	}
	return due, nil
}
