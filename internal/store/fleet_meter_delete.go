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

// forgetDevice drops what was learnt of the equipment, now that other equipment
// may stand in its place. The faults of its clock still bear on what it recorded.
func (c conn) forgetDevice(meter metering.Meter, newSerial string) error {
	id := meter.ID
	clock := metering.Timekeeping{RightAt: meter.LastContact, Faults: withLastDrift(meter).Ended(meter.LastContact).Faults}
	err := c.exec(`UPDATE meters SET serial = ?, serial_checked = ?, seen_serial = '', model = '', firmware = '', notes = '', timekeeping = ?,
		drift_ms = NULL, fault_code = '', fault_message = '', fault_since = 0 WHERE id = ?`, newSerial, newSerial != "", jsonText(clock), id)
	if err != nil {
		return err
	}
	if err := c.setFallback(id, metering.AlternateCredentials{}); err != nil {
		return err
	}
	return c.forgetRecollection(id)
}

// withdrawReadings turns all of a meter's timed readings into revisions: read
// in the wrong zone, every one of their instants is wrong.
func (c conn) withdrawReadings(id string) ([]metering.Withdrawn, error) {
	withdrawn, err := c.curveStretches(id, 0, lastDay)
	if err != nil {
		return nil, err
	}
	records, err := c.recordDays(id)
	if err != nil {
		return nil, err
	}
	for _, statement := range []string{
		`INSERT INTO curve_revisions (replaced_at, meter_id, period, kind, day, reason, serial, time_zone, arrived_at, packed)
			SELECT CAST(? AS BIGINT), meter_id, period, kind, day, 'zone_changed', serial, time_zone, arrived_at, packed
			FROM curve_days WHERE meter_id = ? ORDER BY day`,
		`UPDATE billing SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
		`UPDATE events SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
		`UPDATE findings SET resolved_at = ? WHERE meter_id = ? AND resolved_at = 0`,
	} {
		if err := c.exec(statement, millis(c.now()), id); err != nil {
			return nil, err
		}
	}
	if err := c.exec(`DELETE FROM curve_days WHERE meter_id = ?`, id); err != nil {
		return nil, err
	}
	if err := c.exec(`UPDATE meters SET last_complete_day = 0, drift_ms = NULL, timekeeping = '' WHERE id = ?`, id); err != nil {
		return nil, err
	}
	return append(withdrawn, records...), c.noteWithdrawal(id, metering.ReadingsWithdrawn)
}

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
