package store

import (
	"context"

	"headend/internal/metering"
)

// storedReadings counts what withdrawReadings would take from a meter.
func (c conn) storedReadings(id string) (stored metering.StoredReadings, err error) {
	err = c.row(`SELECT (SELECT COUNT(DISTINCT day) FROM curve_days WHERE meter_id = ?),
		(SELECT COUNT(*) FROM billing WHERE meter_id = ? AND replaced_at = 0),
		(SELECT COUNT(*) FROM events WHERE meter_id = ? AND replaced_at = 0)`, id, id, id).Scan(&stored.Days, &stored.BillingPeriods, &stored.Events)
	return stored, err
}

// PreviewDeletion says what DeleteMeter would destroy.
func (s *Store) PreviewDeletion(ctx context.Context, id string, purge bool) (preview metering.DeletionPreview, err error) {
	c := s.read(ctx)
	var found string
	if err := c.row(`SELECT id FROM meters WHERE id = ? AND (removed_at = 0 OR ?)`, id, purge).Scan(&found); err != nil || !purge {
		return preview, orNotFound(err, "meter", id)
	}
	if preview.Destroyed, err = c.storedReadings(id); err != nil {
		return preview, err
	}
	err = c.row(`SELECT (SELECT COUNT(*) FROM curve_revisions WHERE meter_id = ?)
		+ (SELECT COUNT(*) FROM billing WHERE meter_id = ? AND replaced_at <> 0)
		+ (SELECT COUNT(*) FROM events WHERE meter_id = ? AND replaced_at <> 0)`, id, id, id).Scan(&preview.Revisions)
	return preview, err
}
