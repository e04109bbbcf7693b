package store

import (
	"context"

	"headend/internal/metering"
)

// rolloutText is a rollout's column, which is empty for a batch that has none.
func rolloutText(state *metering.RolloutState) string {
	if state == nil {
		return ""
	}
	return jsonText(state)
}

// progress is for a batch whose commands have been counted.
func (b batchRow) progress() metering.RolloutProgress {
	return metering.RolloutProgress{Total: b.Total, Waiting: b.pending, Counts: b.Counts, Cancelled: b.cancelled}
}

// needsFanOut reports whether a batch has commands to make, or a halt to record.
func (c conn) needsFanOut(b batchRow) (due bool, err error) {
	if b.rollout == nil || b.cancelled || b.rollout.Halted != "" {
		return b.rollout == nil || b.cancelled, nil
	}
	b.Batch, err = c.withCounts(b)
	room, halt := b.rollout.Next(b.progress())
	return room > 0 || !halt.IsZero(), err
}

// roomInBatch returns how many commands a locked batch may make now. It halts a rollout that has failed too often.
func (c conn) roomInBatch(b batchRow) (room int, err error) {
	if b.rollout == nil || b.cancelled {
		return fanOutSize, nil
	}
	if b.Batch, err = c.withCounts(b); err != nil {
		return 0, err
	}
	room, halt := b.rollout.Next(b.progress())
	if !halt.IsZero() {
		b.rollout.Halted, b.rollout.Translatable = halt.String(), halt
		err = c.exec(`UPDATE batches SET rollout = ? WHERE seq = ?`, rolloutText(b.rollout), b.seq)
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
		if b.Batch, err = c.withCounts(b); err != nil {
			return err
		}
		b.rollout.Resume(b.progress())
		if err := c.exec(`UPDATE batches SET rollout = ? WHERE seq = ?`, rolloutText(b.rollout), b.seq); err != nil {
			return err
		}
		return c.fanOut(b)
	})
}
