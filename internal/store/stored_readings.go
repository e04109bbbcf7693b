package store

import (
	"context"

	"headend/internal/metering"
)

// storedReadings counts what withdrawReadings would take from each of a chunk of meters. Those with nothing are left out.
func (c conn) storedReadings(ids []string) (map[string]metering.StoredReadings, error) {
	byID := map[string]metering.StoredReadings{}
	if len(ids) == 0 {
		return byID, nil
	}
	err := c.each(func(row scanner) error {
		var id string
		var stored metering.StoredReadings
		err := row.Scan(&id, &stored.Days, &stored.BillingPeriods, &stored.Events)
		if stored != (metering.StoredReadings{}) {
			byID[id] = stored
		}
		return err
	}, `SELECT m.id, (SELECT COUNT(DISTINCT day) FROM curve_days WHERE meter_id = m.id),
		(SELECT COUNT(*) FROM billing WHERE meter_id = m.id AND replaced_at = 0),
		(SELECT COUNT(*) FROM events WHERE meter_id = m.id AND replaced_at = 0)
		FROM meters m WHERE m.id IN `+marks(len(ids)), arguments(ids)...)
	return byID, err
}

// PreviewDeletion says what DeleteMeter would destroy.
func (s Fleet) PreviewDeletion(ctx context.Context, id string, purge bool) (preview metering.DeletionPreview, err error) {
	c := s.read(ctx)
	var found string
	if err := c.row(`SELECT id FROM meters WHERE id = ? AND (removed_at = 0 OR ?)`, id, purge).Scan(&found); err != nil || !purge {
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
