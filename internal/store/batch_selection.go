package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// AddBatchFor accepts a batch that has no group, for the meters that match a
// filter and, if any ids are given, are among them. It gives the batch's id.
func (s Queue) AddBatchFor(ctx context.Context, batch metering.Batch, filter metering.MeterFilter, ids []string) (string, error) {
	batch.ID = NewID()
	return batch.ID, s.write(ctx, func(c conn) error {
		targets, err := c.meterCondition(metering.MeterQuery{MeterFilter: filter})
		if err != nil {
			return err
		}
		if len(ids) > 0 {
			targets.add(`m.id IN `+marks(len(ids)), arguments(ids)...)
		}
		// It starts as a batch for one of them, which the others join.
		batch.Meter, err = scanValue[string](c.row(`SELECT m.id FROM meters m WHERE `+targets.String()+` LIMIT 1`, targets.args...))
		if errors.Is(err, sql.ErrNoRows) {
			return metering.Errorf(metering.CodeConflict, "no meter in service matches any more, so nothing was sent")
		} else if err != nil {
			return err
		}
		var first where
		first.match("m.id", batch.Meter)
		if err := c.addBatch(batch, first); err != nil {
			return err
		}
		targets.add(`b.id = ? AND m.id <> b.meter_id`, batch.ID)
		others, err := c.count(`INSERT INTO batch_targets (batch_seq, line_id, meter_id)
			SELECT b.seq, m.line_id, m.id FROM batches b CROSS JOIN meters m WHERE `+targets.String(), targets.args...)
		if err != nil {
			return err
		}
		return c.exec(`UPDATE batches SET meter_id = '', total = total + ?, pending = pending + ? WHERE id = ?`, others, others, batch.ID)
	})
}
