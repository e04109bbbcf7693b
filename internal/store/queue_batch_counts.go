package store

import (
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// withCounts returns a batch with its counts of commands. A meter that has no command yet counts as queued, or as
// cancelled if the batch is.
func (c conn) withCounts(b batchRow) (_ metering.Batch, err error) {
	if b.Counts = b.finalCounts; b.Counts == nil {
		b.Counts, err = c.countCommands(b)
	}
	b.Done = b.Counts[metering.Queued]+b.Counts[metering.Running] == 0
	if b.rollout != nil {
		b.Rollout = new(b.rollout.Shown(b.progress()))
	}
	if err == nil && command.Gives[command.AuditResult](command.TypeOf(b.Type)) {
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

// EndedBatch is a batch that has no unfinished command.
type EndedBatch struct {
	metering.Batch
	// Took is the time from its acceptance to the end of its last command.
	Took time.Duration
}

// SettleBatches stores the final counts of the batches that have ended, so that listing them need not count their
// commands. It returns the batches that it settled, even with an error. Each batch is returned once, on one node.
func (s Queue) SettleBatches(ctx context.Context) (settled []EndedBatch, err error) {
	c := s.read(ctx)
	ended, err := collect(c, withoutCursor(s.scanBatch), selectBatches+` WHERE final_counts = '' AND pending = 0
		AND NOT EXISTS (SELECT 1 FROM commands WHERE batch_id = batches.id AND status IN ('queued', 'running'))`)
	if err != nil {
		return nil, err
	}
	for _, batch := range ended {
		if batch.Counts, err = c.countCommands(batch); err != nil {
			return settled, err
		}
		var last time.Time
		if err := c.row(`SELECT COALESCE(MAX(ended_at), 0) FROM commands
			WHERE batch_id = ?`, batch.ID).Scan(instant{&last}); err != nil {
			return settled, err
		}
		first, err := writeValue(sqldb.WithUrgency(ctx, false), s.core, func(c conn) (int, error) {
			return c.count(`UPDATE batches SET final_counts = ? WHERE seq = ? AND final_counts = ''`,
				jsonText(batch.Counts), batch.seq)
		})
		if err != nil {
			return settled, err
		}
		if first > 0 {
			settled = append(settled, EndedBatch{batch.Batch, max(last.Sub(batch.CreatedAt), 0)})
		}
	}
	return settled, nil
}

// LastCollection returns the newest batch of collect that a schedule made, or failing that, that anyone sent to a
// group.
func (s Queue) LastCollection(ctx context.Context, collectType string) (metering.Batch, error) {
	id, err := scanValue[string](s.read(ctx).row(`SELECT id FROM batches WHERE type = ? AND group_id <> '' AND retry_of = ''
		ORDER BY schedule_id <> '' DESC, seq DESC LIMIT 1`, collectType))
	if err != nil {
		return metering.Batch{}, orNotFound(err, "batch of", collectType)
	}
	return s.Batch(ctx, id)
}
