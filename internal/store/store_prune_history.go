package store

import (
	"cmp"
	"context"

	"headend/internal/command"
)

// keptSince is the instant from which a command or a batch is kept. It takes the limit for the audit, and then the
// limit for the history.
var keptSince = `CASE WHEN ` + typeIs(func(t command.Type) bool { return t.KeptForAudit }) + ` THEN CAST(? AS BIGINT)
	ELSE CAST(? AS BIGINT) END`

// pruneHistory deletes old commands and batches. A batch goes whole or not at all, since its counts come from its
// commands. Its row is deleted first, and then the commands that have lost their batch. A schedule's last run is always
// kept.
func (s *core) pruneHistory(ctx context.Context, history, audit int64) error {
	if history == 0 && audit == 0 {
		return nil
	}
	old, err := collect(s.read(ctx), scanValue[int64], `SELECT seq FROM batches
		WHERE pending = 0 AND created_at < `+keptSince+`
		AND NOT EXISTS (SELECT 1 FROM schedules WHERE last_batch = batches.id)
		AND NOT EXISTS (SELECT 1 FROM commands WHERE batch_id = batches.id
		AND (ended_at = 0 OR ended_at >= `+keptSince+`))`, audit, history, audit, history)
	for i := 0; i < len(old) && err == nil; i++ {
		err = s.write(ctx, func(c conn) error { return c.exec(`DELETE FROM batches WHERE seq = ?`, old[i]) })
	}
	if err == nil {
		err = s.write(ctx, func(c conn) error {
			return c.exec(`DELETE FROM revalidations WHERE ended_at > 0 AND ended_at < ?`, history)
		})
	}
	for after, more := int64(0), true; more && err == nil; {
		after, more, err = s.pruneCommandsAfter(ctx, after, history, audit)
	}
	return err
}

// pruneCommandsAfter deletes the old commands in one chunk. Commands are numbered nearly in order of age, so more is
// false once a chunk has none that is old enough.
func (s *core) pruneCommandsAfter(ctx context.Context, after, history, audit int64) (last int64, more bool, err error) {
	var expired []string
	err = s.read(ctx).each(func(row scanner) error {
		var id string
		var created int64
		var deletable bool
		err := row.Scan(&last, &id, &created, &deletable)
		if more = more || created < max(history, audit); deletable {
			expired = append(expired, id)
		}
		return err
	}, `SELECT seq, id, created_at, ended_at > 0 AND ended_at < `+keptSince+`
		AND NOT EXISTS (SELECT 1 FROM batches WHERE batches.id = commands.batch_id)
		AND id NOT IN (SELECT last_command FROM schedules)
		FROM commands WHERE seq > ? ORDER BY seq LIMIT ?`, audit, history, after, chunkSize)
	if err != nil || len(expired) == 0 {
		return last, more, cmp.Or(err, ctx.Err())
	}
	return last, more, s.write(ctx, func(c conn) error {
		for _, rows := range []string{`traces WHERE command_id`, `replaced_keys WHERE command_id`, `commands WHERE id`} {
			if err := c.exec(`DELETE FROM `+rows+` IN `+placeholders(len(expired)), arguments(expired)...); err != nil {
				return err
			}
		}
		return nil
	})
}
