package store

import (
	"context"
	"fmt"

	"headend/internal/metering"
)

// rolloutRow is a rollout as it is stored.
type rolloutRow struct {
	First             int `json:"first"`
	MaxFailurePercent int `json:"max_failure_percent"`
	// Halted says why, while it is.
	Halted string `json:"halted,omitempty"`
	// StartedBefore and FailedBefore are the counts at the last resume, which are not held against it again.
	StartedBefore int `json:"started_before,omitempty"`
	FailedBefore  int `json:"failed_before,omitempty"`
}

func newRollout(b metering.Batch) *rolloutRow {
	if b.Rollout == nil {
		return nil
	}
	return &rolloutRow{First: b.Rollout.First, MaxFailurePercent: b.Rollout.MaxFailurePercent}
}

func (r *rolloutRow) text() string {
	if r == nil {
		return ""
	}
	return jsonText(r)
}

// progress is how far the commands of a rollout have got.
type progress struct{ started, underWay, succeeded, failed int }

func (b batchRow) progress() progress {
	return progress{
		started: b.Total - b.pending, underWay: max(0, b.Counts[metering.Queued]+b.Counts[metering.Running]-b.pending),
		succeeded: b.Counts[metering.Succeeded], failed: b.Counts[metering.Failed] + b.Counts[metering.Expired],
	}
}

// next says how many more meters of a counted batch may start now, or why it must halt.
func (b batchRow) next() (room int, halt string) {
	r, p := b.rollout, b.progress()
	started, failed := p.started-r.StartedBefore, p.failed-r.FailedBefore
	// Commands that were under way at a resume can fail after it.
	started = max(started, failed)
	switch {
	case r.Halted != "":
		return 0, ""
	case failed*100 > r.MaxFailurePercent*started:
		return 0, fmt.Sprintf("%d of %d meters failed or expired, which is over %d%%; look at their commands, and then resume or cancel", failed, started, r.MaxFailurePercent)
	case p.started == r.First && p.underWay > 0:
		return 0, ""
	case p.started < r.First:
		return r.First - p.started, ""
	}
	// No more are at risk at once than have succeeded, so a halt leaves most of a group untouched.
	return max(0, max(r.First, p.succeeded)-p.underWay), ""
}

// shown gives the rollout of a counted batch as users see it.
func (b batchRow) shown() *metering.Rollout {
	if b.rollout == nil {
		return nil
	}
	r := &metering.Rollout{First: b.rollout.First, MaxFailurePercent: b.rollout.MaxFailurePercent, Stage: metering.RolloutRest, Waiting: b.pending}
	switch {
	case b.cancelled:
		r.Stage, r.Waiting = metering.RolloutCancelled, 0
	case b.Done:
		r.Stage = metering.RolloutFinished
	case b.rollout.Halted != "":
		r.Stage, r.Reason = metering.RolloutHalted, b.rollout.Halted
	case b.progress().started <= r.First:
		r.Stage = metering.RolloutFirst
	}
	return r
}

// isDue reports whether a batch has commands to make, or a halt to record.
func (c conn) isDue(b batchRow) (due bool, err error) {
	if b.rollout == nil || b.cancelled || b.rollout.Halted != "" {
		return b.rollout == nil || b.cancelled, nil
	}
	b.Batch, err = c.counted(b)
	room, halt := b.next()
	return room > 0 || halt != "", err
}

// admit gives how many commands a locked batch may make now. It halts a rollout that has failed too often.
func (c conn) admit(b batchRow) (room int, err error) {
	if b.rollout == nil || b.cancelled {
		return fanOutSize, nil
	}
	if b.Batch, err = c.counted(b); err != nil {
		return 0, err
	}
	room, halt := b.next()
	if halt != "" {
		b.rollout.Halted = halt
		err = c.exec(`UPDATE batches SET rollout = ? WHERE seq = ?`, b.rollout.text(), b.seq)
	}
	return min(room, fanOutSize), err
}

// ResumeBatch lets a halted rollout go on. Only failures from now on count towards halting it again.
func (s Queue) ResumeBatch(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		b, _, err := s.scanBatch(c.row(selectBatches+` WHERE id = ?`+c.forUpdate("batches"), id))
		if err != nil {
			return orNotFound(err, "batch", id)
		}
		if b.rollout == nil || b.rollout.Halted == "" || b.cancelled {
			return metering.Errorf(metering.CodeConflict, "batch %s is not a halted rollout", id)
		}
		if b.Batch, err = c.counted(b); err != nil {
			return err
		}
		b.rollout.Halted, b.rollout.StartedBefore, b.rollout.FailedBefore = "", b.progress().started, b.progress().failed
		if err := c.exec(`UPDATE batches SET rollout = ? WHERE seq = ?`, b.rollout.text(), b.seq); err != nil {
			return err
		}
		return c.fanOut(b)
	})
}
