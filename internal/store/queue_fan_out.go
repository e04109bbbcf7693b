package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// fanOutSize is how many commands one transaction makes. Urgent writes wait meanwhile.
const fanOutSize = 200

// FanOut makes the commands of the accepted batches. Each transaction makes one chunk of one batch, so that other
// writes and other batches get their turn.
func (s Queue) FanOut(ctx context.Context) error {
	ctx = sqldb.WithUrgency(ctx, false)
	for held := int64(0); ; {
		held = s.pauseIfBusy(ctx, held)
		pending, err := s.read(ctx).dueBatches()
		if err != nil || len(pending) == 0 {
			return err
		}
		for _, seq := range pending {
			err := s.write(ctx, func(c conn) error {
				batch, _, err := s.scanBatch(c.row(selectBatches+`
					WHERE seq = ? AND pending > 0`+c.forUpdate("batches"), seq))
				if err != nil {
					return err
				}
				return c.fanOut(batch)
			})
			if err != nil && !errors.Is(err, sql.ErrNoRows) {
				return err
			}
		}
	}
}

// pauseIfBusy pauses a fan-out if many lines are held and the last chunk started no more calls. More commands would
// only wait, and making them would slow users' requests.
func (s *core) pauseIfBusy(ctx context.Context, heldBefore int64) (held int64) {
	const manyLines, rest = 1000, 150 * time.Millisecond
	if held = s.db.LinesHeld.Load(); held >= manyLines && held <= heldBefore {
		select {
		case <-time.After(rest):
		case <-ctx.Done():
		}
	}
	return held
}

func (c conn) dueBatches() (due []int64, err error) {
	pending, err := collect(c, withoutCursor(c.scanBatch), selectBatches+` WHERE pending > 0`)
	for i := 0; i < len(pending) && err == nil; i++ {
		var isDue bool
		if isDue, err = c.needsFanOut(pending[i]); isDue {
			due = append(due, pending[i].seq)
		}
	}
	return due, err
}

// fanOut makes a batch's next chunk of commands. It goes in order of line, so that one call can serve a line's
// commands.
func (c conn) fanOut(batch batchRow) error {
	room, err := c.roomInBatch(batch)
	if err != nil || room == 0 {
		return err
	}
	var lastLine int64
	commands, err := collect(c, func(row scanner) (metering.Command, error) {
		var meter, zone string
		var lineID int64
		var gone bool
		if err := row.Scan(&lastLine, &meter, &lineID, &zone, &gone); err != nil {
			return metering.Command{}, err
		}
		command := batch.CommandFor(meter, lineID, metering.MustZone(zone))
		if batch.rollout != nil {
			command = command.PostponedTo(c.now())
		}
		if gone || batch.cancelled {
			command.Status, command.EndedAt = metering.Cancelled, c.now()
		}
		return command, nil
	}, `SELECT t.line_id, t.meter_id, COALESCE(m.line_id, t.line_id), COALESCE(m.time_zone, 'UTC'),
		COALESCE(m.removed_at, 1) > 0
		FROM (SELECT line_id, meter_id FROM batch_targets WHERE batch_seq = ? ORDER BY line_id, meter_id LIMIT ?) AS t
		LEFT JOIN meters m ON m.id = t.meter_id ORDER BY t.line_id, t.meter_id`, batch.seq, room)
	if err != nil || len(commands) == 0 {
		return err
	}
	err = c.exec(`DELETE FROM batch_targets WHERE batch_seq = ? AND (line_id, meter_id) <= (?, ?)`,
		batch.seq, lastLine, commands[len(commands)-1].Meter)
	if err != nil {
		return err
	}
	if err := c.exec(`UPDATE batches SET pending = pending - ? WHERE seq = ?`, len(commands), batch.seq); err != nil {
		return err
	}
	return c.addCommands(commands)
}
