package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

const selectBatches = `SELECT seq, id, group_id, meter_id, schedule_id, retry_of, type, params, sealed_params,
	timeout_seconds, requested_by, created_at, not_before, as_of, window_ms, local_to, total, pending, cancelled,
	rollout, final_counts FROM batches`

// batchRow is a batch, and how far its fan-out has got.
type batchRow struct {
	metering.Batch
	seq         int64
	pending     int
	cancelled   bool
	rollout     *metering.RolloutState
	finalCounts map[metering.Status]int
}

func (s *core) scanBatch(row scanner) (b batchRow, at position, err error) {
	var sealed []byte
	var window int64
	err = row.Scan(&b.seq, &b.ID, &b.Group, &b.Meter, &b.Schedule, &b.RetryOf, &b.Type, asJSON(&b.Params), &sealed,
		&b.TimeoutSeconds, &b.RequestedBy, instant{&b.CreatedAt}, instant{&b.NotBefore}, instant{&b.AsOf}, &window,
		&b.LocalTo, &b.Total, &b.pending, &b.cancelled, asJSON(&b.rollout), asJSON(&b.finalCounts))
	if err != nil {
		return b, at, err
	}
	b.Window = metering.Duration(time.Duration(window) * time.Millisecond)
	b.SecretParams, err = s.secrets.Unseal(paramsLabel, sealed)
	return b, position{Seq: b.seq}, err
}

// Batch returns one batch, with its counts as they stand.
func (s Queue) Batch(ctx context.Context, id string) (metering.Batch, error) {
	c := s.read(ctx)
	row, _, err := s.scanBatch(c.row(selectBatches+` WHERE id = ?`, id))
	if err != nil {
		return row.Batch, orNotFound(err, "batch", id)
	}
	return c.withCounts(row)
}

// Batches lists the batches, newest first; those of one group or schedule, if it is named.
func (s Queue) Batches(ctx context.Context, group, schedule string, paging metering.Paging) (metering.Page[metering.Batch], error) {
	c := s.read(ctx)
	list := listing[batchRow]{query: selectBatches, order: newestFirst("seq"), scan: s.scanBatch}
	list.where.match("group_id", group)
	list.where.match("schedule_id", schedule)
	rows, err := list.page(c, paging)
	page := metering.Page[metering.Batch]{Items: make([]metering.Batch, len(rows.Items)), Next: rows.Next}
	for i := 0; i < len(rows.Items) && err == nil; i++ {
		page.Items[i], err = c.withCounts(rows.Items[i])
	}
	return page, err
}

// AddBatch accepts a batch, and returns its id. A repeated request gets the id of the first one's batch.
func (s Queue) AddBatch(ctx context.Context, batch metering.Batch, key IdempotencyKey) (string, error) {
	batch.ID = NewID()
	targets, targetsErr := s.read(ctx).batchTargets(batch)
	return writeValue(ctx, s.core, func(c conn) (string, error) {
		id, err := c.claimKey(key, batch.ID)
		if err != nil || id != batch.ID {
			return id, err
		}
		if targetsErr != nil {
			return "", targetsErr
		}
		return id, c.addBatch(batch, targets)
	})
}

// filtersInAWrite is how many of a group's filters a write may evaluate. Other writes wait meanwhile.
const filtersInAWrite = 4

// batchTargets returns the condition on "meters m" for a batch's meters. It can be slow, so it runs before the write.
func (c conn) batchTargets(b metering.Batch) (where, error) {
	query := metering.MeterQuery{Group: b.Group}
	if b.RetryOf != "" {
		query.Group = ""
	}
	targets, err := c.meterConditionWith(query, filtersInAWrite)
	targets.match("m.id", b.Meter)
	if b.RetryOf != "" {
		targets.add(`m.id IN (SELECT meter_id FROM commands WHERE batch_id = ? AND status IN ('failed', 'expired'))`,
			b.RetryOf)
	}
	return targets, err
}

// addBatch stores a batch with the list of its meters, and makes its first commands.
func (c conn) addBatch(b metering.Batch, targets where) error {
	row := batchRow{Batch: b}
	if b.Rollout != nil {
		row.rollout = new(b.Rollout.Start())
	}
	err := c.row(`INSERT INTO batches (id, group_id, meter_id, schedule_id, retry_of, type, params, sealed_params,
		timeout_seconds, requested_by, created_at, not_before, as_of, window_ms, local_to, rollout)
		VALUES `+placeholders(16)+`
		RETURNING seq`,
		b.ID, b.Group, b.Meter, b.Schedule, b.RetryOf, b.Type, string(b.Params),
		c.secrets.Seal(paramsLabel, b.SecretParams), b.TimeoutSeconds, b.RequestedBy, millis(b.CreatedAt),
		millis(b.NotBefore), millis(b.AsOf), time.Duration(b.Window).Milliseconds(), b.LocalTo,
		rolloutText(row.rollout)).Scan(&row.seq)
	if err != nil {
		return err
	}
	total, err := c.count(`INSERT INTO batch_targets (batch_seq, line_id, meter_id)
		SELECT CAST(? AS BIGINT), m.line_id, m.id FROM meters m WHERE `+targets.String(),
		append([]any{row.seq}, targets.args...)...)
	if err != nil {
		return err
	}
	if total == 0 {
		// An empty batch has already ended, and no command's end will notify of that.
		c.changed.batches = append(c.changed.batches, b.ID)
	}
	if err := c.exec(`UPDATE batches SET total = ?, pending = ? WHERE seq = ?`, total, total, row.seq); err != nil {
		return err
	}
	row.Total, row.pending = total, total
	c.signal(batchesTopic)
	return c.fanOut(row)
}

// CancelBatch ends the batch's commands that have not ended.
func (s Queue) CancelBatch(ctx context.Context, id string) error {
	err := s.write(ctx, func(c conn) error {
		c.signal(batchesTopic)
		return orNotFound(c.change(`UPDATE batches SET cancelled = TRUE WHERE id = ?`, id), "batch", id)
	})
	for cancelled := 1; err == nil && cancelled > 0; {
		cancelled, err = writeValue(ctx, s.core, func(c conn) (int, error) {
			return c.cancelCommands(`seq IN (SELECT seq FROM commands
				WHERE batch_id = ? AND status IN ('queued', 'running') LIMIT ?)`, id, 4*chunkSize)
		})
	}
	return err
}

// AddBatchFor accepts a batch that has no group, for the meters that match a filter and, if any ids are given, are
// among them. It returns the batch's id.
func (s Queue) AddBatchFor(ctx context.Context, batch metering.Batch, filter metering.MeterFilter, ids []string) (string, error) {
	batch.ID = NewID()
	return batch.ID, s.write(ctx, func(c conn) error {
		targets, err := c.meterCondition(metering.MeterQuery{MeterFilter: filter})
		if err != nil {
			return err
		}
		if len(ids) > 0 {
			targets.add(`m.id IN `+placeholders(len(ids)), arguments(ids)...)
		}
		// The batch is added for one of the meters, and the others are then added to its targets.
		batch.Meter, err = scanValue[string](c.row(`SELECT m.id FROM meters m WHERE `+targets.String()+` LIMIT 1`,
			targets.args...))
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
		return c.exec(`UPDATE batches SET meter_id = '', total = total + ?, pending = pending + ? WHERE id = ?`,
			others, others, batch.ID)
	})
}
