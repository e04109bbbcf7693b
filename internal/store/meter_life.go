package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// DeleteMeter takes a meter out of service, with its unfinished commands and
// its own schedules. Its readings are kept, unless purge is set.
func (s *Store) DeleteMeter(ctx context.Context, id string, purge bool) error {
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

// AcceptSwap takes the serial number last seen at a meter's address as its own.
// If serial is given, it must be that one.
func (s *Store) AcceptSwap(ctx context.Context, id, serial string) error {
	return s.write(ctx, func(c conn) error {
		var seen string
		err := c.row(`SELECT seen_serial FROM meters m WHERE id = ? AND removed_at = 0`+c.forUpdate("m"), id).Scan(&seen)
		switch {
		case err != nil:
			return orNotFound(err, "meter", id)
		case seen == "":
			return metering.Errorf(metering.CodeConflict, "no other serial number has answered for meter %q; send it read_identity first", id)
		case serial != "" && serial != seen:
			return metering.Errorf(metering.CodeConflict, "the serial number that answered for meter %q is %s, not %s", id, seen, serial)
		}
		return c.forgetDevice(id, seen)
	})
}

// forgetDevice drops what was learnt of the equipment, now that other
// equipment stands in its place.
func (c conn) forgetDevice(id, newSerial string) error {
	err := c.exec(`UPDATE meters SET serial = ?, serial_checked = ?, seen_serial = '', model = '', firmware = '', notes = '',
		drift_ms = NULL, fault_code = '', fault_message = '', fault_since = 0 WHERE id = ?`, newSerial, newSerial != "", id)
	if err != nil {
		return err
	}
	if err := c.setFallback(id, metering.Fallback{}); err != nil {
		return err
	}
	return c.forgetRecollection(id)
}

func (c conn) forgetRecollection(id string) error {
	return c.exec(`DELETE FROM recollections WHERE meter_id = ?`, id)
}

// Recollection gives what collection need not ask a meter for.
func (s *Store) Recollection(ctx context.Context, meterID string) (r metering.Recollection, err error) {
	err = s.read(ctx).row(`SELECT body FROM recollections WHERE meter_id = ?`, meterID).Scan(asJSON(&r))
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return r, err
}

// withdrawReadings turns all of a meter's timed readings into revisions: read
// in the wrong zone, every one of their instants is wrong.
func (c conn) withdrawReadings(id string) ([]metering.Withdrawn, error) {
	const millisPerDay = "86400000"
	withdrawn, err := collect(c, func(row scanner) (w metering.Withdrawn, err error) {
		err = row.Scan(&w.Curve.Period, &w.Curve.Kind, &w.First, &w.Last)
		return w, err
	}, `SELECT period, kind, MIN(day), MAX(day) FROM curve_days WHERE meter_id = ? GROUP BY period, kind
		UNION ALL SELECT 0, '', MIN(at) / `+millisPerDay+` - 1, MAX(at) / `+millisPerDay+` + 1 FROM (
			SELECT meter_id, at FROM billing WHERE meter_id = ? AND replaced_at = 0 AND at > 0
			UNION ALL SELECT meter_id, at FROM events WHERE meter_id = ? AND replaced_at = 0 AND at > 0
		) AS records GROUP BY meter_id`, id, id, id)
	if err != nil {
		return nil, err
	}
	for _, statement := range []string{
		`INSERT INTO curve_revisions (replaced_at, meter_id, period, kind, day, reason, serial, time_zone, arrived_at, packed)
			SELECT CAST(? AS BIGINT), meter_id, period, kind, day, 'zone_changed', serial, time_zone, arrived_at, packed
			FROM curve_days WHERE meter_id = ? ORDER BY day`,
		`UPDATE billing SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
		`UPDATE events SET replaced_at = ? WHERE meter_id = ? AND replaced_at = 0`,
	} {
		if err := c.exec(statement, millis(c.now()), id); err != nil {
			return nil, err
		}
	}
	if err := c.exec(`DELETE FROM curve_days WHERE meter_id = ?`, id); err != nil {
		return nil, err
	}
	if err := c.exec(`UPDATE meters SET last_complete_day = 0, drift_ms = NULL WHERE id = ?`, id); err != nil {
		return nil, err
	}
	return withdrawn, c.noteWithdrawal(id, metering.ReadingsWithdrawn)
}
