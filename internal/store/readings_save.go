package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// saveReadings stores what a step learnt of a meter.
func (c conn) saveReadings(meter metering.Meter, r metering.Readings) error {
	if r.Contact == nil {
		return nil
	}
	if r.Contact.Wrong {
		return c.exec(`UPDATE meters SET seen_at = CASE WHEN seen_serial = ? THEN seen_at ELSE ? END, seen_serial = ? WHERE id = ?`,
			r.Contact.Serial, millis(c.now()), r.Contact.Serial, meter.ID)
	}
	if err := c.saveEquipment(&meter, r); err != nil {
		return err
	}
	r = meter.Swaps.Latest().Admit(r)
	from := source{meter: meter, serial: r.Contact.Serial}
	for _, snapshot := range r.Snapshots {
		err := c.exec(`INSERT INTO snapshots (meter_id, kind, read_at, serial, body) VALUES (?, ?, ?, ?, ?)`,
			meter.ID, snapshot.Kind, millis(snapshot.ReadAt), from.serial, string(snapshot.Data))
		if err != nil {
			return err
		}
	}
	if r.CollectionState != nil {
		err := c.exec(`INSERT INTO recollections (meter_id, body) VALUES (?, ?) ON CONFLICT (meter_id) DO UPDATE SET body = excluded.body`,
			meter.ID, jsonText(r.CollectionState))
		if err != nil {
			return err
		}
	}
	var written []curveDay
	for _, curve := range r.Curves {
		days, err := c.saveCurve(from, curve)
		if err != nil {
			return err
		}
		written = append(written, days...)
	}
	if err := c.saveHealth(meter, r, lastCompleteDay(written)); err != nil {
		return err
	}
	if err := c.replaceMisplaced(meter, r); err != nil {
		return err
	}
	if err := c.saveBilling(from, r.Billing); err != nil {
		return err
	}
	if err := c.validateReadings(meter, r, written); err != nil {
		return err
	}
	return c.saveEvents(from, r.Events)
}

// saveEquipment acts on what a step has shown of the equipment and its clock, and brings
// the meter up to date. That was fetched when the command began, and may have changed since.
func (c conn) saveEquipment(meter *metering.Meter, r metering.Readings) error {
	timed := len(r.Curves)+len(r.Billing)+len(r.Events) > 0 || r.Clock != nil || r.ClockBefore != nil
	if !timed && r.Contact.Seen == meter.Timekeeping.Seen && meter.Serial != "" {
		return nil
	}
	if err := c.lockEquipment(meter); err != nil {
		return err
	}
	// A meter that was deleted and saved again may have come back with other equipment.
	if meter.Serial == "" && r.Contact.Serial != "" && !meter.LastContact.IsZero() {
		if err := c.recoverSwap(meter, r.Contact.Serial); err != nil {
			return err
		}
	}
	return c.saveTimekeeping(meter, r)
}

// lockEquipment refreshes what is known of a meter's equipment, and holds its row.
func (c conn) lockEquipment(meter *metering.Meter) error {
	meter.Timekeeping, meter.Swaps = metering.Timekeeping{}, nil
	return c.row(`SELECT serial, timekeeping, swaps FROM meters m WHERE id = ?`+c.forUpdate("m"), meter.ID).
		Scan(&meter.Serial, asJSON(&meter.Timekeeping), asJSON(&meter.Swaps))
}

func lastCompleteDay(days []curveDay) (last metering.Date) {
	for _, row := range days {
		if row.curve.IsLoadCurve() && !row.completeAt.IsZero() {
			last = max(last, row.day)
		}
	}
	return last
}

// saveHealth is one statement, since each change to a meter's row is one to its many indexes.
func (c conn) saveHealth(meter metering.Meter, r metering.Readings, complete metering.Date) error {
	set, args := `last_contact = ?, serial_checked = ?, notes = ?`, []any{millis(c.now()), r.Contact.Serial != "", string(r.Contact.Notes)}
	if r.Contact.Serial != "" {
		set += `, seen_serial = ''`
		if meter.Serial == "" {
			set, args = set+`, serial = ?`, append(args, r.Contact.Serial)
		}
	}
	if complete > meter.LastCompleteDay {
		set, args = set+`, last_complete_day = CASE WHEN last_complete_day < ? THEN ? ELSE last_complete_day END`, append(args, int64(complete), int64(complete))
	}
	if r.Device != nil {
		set, args = set+`, model = ?, firmware = ?`, append(args, storable(r.Device.Model), storable(r.Device.Firmware))
	}
	if r.Clock != nil {
		var drift *int64
		if r.Clock.DriftSeconds != nil {
			drift = new(wholeMillis(*r.Clock.DriftSeconds))
		}
		set, args = set+`, drift_ms = ?, timekeeping = ?`, append(args, drift, jsonText(meter.Timekeeping))
	}
	return c.exec(`UPDATE meters SET `+set+` WHERE id = ?`, append(args, meter.ID)...)
}

// setFault records why the meters that match cannot be read, or with no fault, that they can.
func (c conn) setFault(fault *metering.Error, condition string, args ...any) error {
	if fault == nil {
		return c.exec(`UPDATE meters SET fault_code = '', fault_message = '', fault_since = 0 WHERE fault_code <> '' AND `+condition, args...)
	}
	f := failureOf(fault)
	return c.exec(`UPDATE meters SET fault_code = ?, fault_message = ?, fault_since = CASE WHEN fault_since = 0 THEN ? ELSE fault_since END
		WHERE `+condition, append([]any{f.code, f.message, millis(c.now())}, args...)...)
}

func (c conn) forgetRecollection(id string) error {
	return c.exec(`DELETE FROM recollections WHERE meter_id = ?`, id)
}

// CollectionState gives what collection need not ask a meter for.
func (s Readings) CollectionState(ctx context.Context, meterID string) (r metering.CollectionState, err error) {
	err = s.read(ctx).row(`SELECT body FROM recollections WHERE meter_id = ?`, meterID).Scan(asJSON(&r))
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return r, err
}
