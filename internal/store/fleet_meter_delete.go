package store

import (
	"context"

	"headend/internal/metering"
)

// DeleteMeter takes a meter out of service, with its unfinished commands and
// its own schedules. Its readings are kept, unless purge is set.
func (s Fleet) DeleteMeter(ctx context.Context, id string, purge bool) error {
	return s.write(ctx, func(c conn) (err error) {
		if purge {
			err = c.change(`DELETE FROM meters WHERE id = ?`, id)
		} else {
			err = c.change(`UPDATE meters SET removed_at = ? WHERE id = ? AND removed_at = 0`, millis(s.now()), id)
		}
		if err != nil {
			return orNotFound(err, "meter", id)
		}
		for _, table := range []string{"schedules", "discoveries"} {
			if err := c.exec(`DELETE FROM `+table+` WHERE meter_id = ?`, id); err != nil {
				return err
			}
		}
		if _, err := c.cancelCommands(`meter_id = ?`, id); err != nil || !purge {
			return err
		}
		return c.noteWithdrawal(id, metering.MeterPurged)
	})
}

// PreviewDeletion says what DeleteMeter would destroy.
func (s Fleet) PreviewDeletion(ctx context.Context, id string, purge bool) (preview metering.DeletionPreview, err error) {
	c := s.read(ctx)
	var found string
	if err := c.row(`SELECT id FROM meters WHERE id = ?
		AND (removed_at = 0 OR ?)`, id, purge).Scan(&found); err != nil || !purge {
		return preview, orNotFound(err, "meter", id)
	}
	stored, err := c.storedReadings([]string{id})
	if err != nil {
		return preview, err
	}
	preview.Destroyed = stored[id]
	err = c.row(`SELECT (SELECT COUNT(*) FROM curve_revisions WHERE meter_id = ?)
		+ (SELECT COUNT(*) FROM billing WHERE meter_id = ? AND replaced_at <> 0)
		+ (SELECT COUNT(*) FROM events WHERE meter_id = ? AND replaced_at <> 0)`, id, id, id).Scan(&preview.Revisions)
	return preview, err
}
