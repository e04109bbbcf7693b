package store

import (
	"context"

	"headend/internal/metering"
)

// counted adds the counts. Meters that have no command yet are queued, or cancelled with the batch.
func (c conn) counted(b batchRow) (_ metering.Batch, err error) {
	if b.Counts = b.finalCounts; b.Counts == nil {
		b.Counts, err = c.countCommands(b)
	}
	b.Done = b.Counts[metering.Queued]+b.Counts[metering.Running] == 0
	b.Rollout = b.shown()
	if err == nil && b.Type == metering.AuditType {
		b.Audit, err = c.countAudit(b.Batch)
	}
	return b.Batch, err
}

func (c conn) countCommands(b batchRow) (map[metering.Status]int, error) {
	counts, uncounted := map[metering.Status]int{}, b.Total
	err := c.each(func(row scanner) error {
		var status metering.Status
		var count int
		err := row.Scan(&status, &count)
		counts[status], uncounted = count, uncounted-count
		return err
	}, `SELECT status, COUNT(*) FROM commands WHERE batch_id = ? GROUP BY status`, b.ID)
	if uncounted > 0 && b.cancelled {
		counts[metering.Cancelled] += uncounted
	} else if uncounted > 0 {
		counts[metering.Queued] += uncounted
	}
	return counts, err
}

// SettleBatches keeps the counts of the batches that have ended, so that a
// list of them need not count a month of commands.
func (s *Store) SettleBatches(ctx context.Context) error {
	c := s.read(ctx)
	ended, err := collect(c, unplaced(s.scanBatch), selectBatches+` WHERE final_counts = '' AND pending = 0
		AND NOT EXISTS (SELECT 1 FROM commands WHERE batch_id = batches.id AND status IN ('queued', 'running'))`)
	if err != nil {
		return err
	}
	for _, batch := range ended {
		counts, err := c.countCommands(batch)
		if err != nil {
			return err
		}
		err = s.write(WithUrgency(ctx, false), func(c conn) error {
			return c.exec(`UPDATE batches SET final_counts = ? WHERE seq = ?`, jsonText(counts), batch.seq)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
