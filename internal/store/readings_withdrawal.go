package store

import "headend/internal/metering"

// WithdrawReadings turns all of a meter's curves, billing and events into revisions, for a corrected time zone.
func (tx *Tx) WithdrawReadings(id string) error {
	for _, statement := range []string{
		`INSERT INTO curve_revisions (replaced_at, meter_id, period, kind, day, reason, serial, time_zone,
			arrived_at, packed)
			SELECT CAST(? AS BIGINT), meter_id, period, kind, day, 'zone_changed', serial, time_zone, arrived_at, packed
			FROM curve_days WHERE meter_id = ? ORDER BY day`,
		`UPDATE billing SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
		`UPDATE events SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
		`UPDATE findings SET resolved_at = ? WHERE meter_id = ? AND resolved_at = 0`,
	} {
		if err := tx.exec(statement, millis(tx.now()), id); err != nil {
			return err
		}
	}
	if err := tx.exec(`DELETE FROM curve_days WHERE meter_id = ?`, id); err != nil {
		return err
	}
	if err := tx.exec(`UPDATE meters SET last_complete_day = 0, drift_ms = NULL, timekeeping = ''
		WHERE id = ?`, id); err != nil {
		return err
	}
	return tx.noteWithdrawal(id, metering.ReadingsWithdrawn)
}

// storedReadings counts what WithdrawReadings would take from each of a chunk of meters. Those with nothing are left
// out.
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
		FROM meters m WHERE m.id IN `+placeholders(len(ids)), arguments(ids)...)
	return byID, err
}

// noteWithdrawal tells the feed that a meter's readings are gone.
func (c conn) noteWithdrawal(meterID string, why metering.ChangeType) error {
	if why == metering.MeterPurged {
		if err := c.exec(`DELETE FROM silent_meters WHERE meter_id = ?`, meterID); err != nil {
			return err
		}
	}
	feed, err := c.nextInFeed()
	if err != nil {
		return err
	}
	return c.exec(`INSERT INTO withdrawals (feed, meter_id, type, at) VALUES (`+feed+`, ?, ?, ?)`,
		meterID, why, millis(c.now()))
}

// Republish tells the feed's readers to drop what they hold of a meter, and then gives them all that is left. This is
// how they learn that a record is gone, since the feed has no entry for that.
func (tx *Tx) Republish(meterID string) error {
	if err := tx.noteWithdrawal(meterID, metering.ReadingsWithdrawn); err != nil {
		return err
	}
	for _, table := range []string{"curve_days", "billing", "events"} {
		numbers, err := collect(tx.conn, scanValue[int64], `SELECT feed FROM `+table+` WHERE meter_id = ?
			ORDER BY feed`, meterID)
		for i := 0; i < len(numbers) && err == nil; i++ {
			var feed string
			if feed, err = tx.nextInFeed(); err == nil {
				err = tx.exec(`UPDATE `+table+` SET feed = `+feed+` WHERE feed = ?`, numbers[i])
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
