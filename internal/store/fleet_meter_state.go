package store

import (
	"database/sql"
	"time"

	"headend/internal/metering"
)

// This file has the columns of a meter that come from the meter itself: its equipment, its clock and its health.

// LockMeter locks a meter's row, and returns the meter without its groups, even if it was deleted.
// It takes two statements, since a join that locks would lose a row whose line has just changed.
func (tx *Tx) LockMeter(id string) (metering.Meter, error) {
	if err := tx.exec(`SELECT 1 FROM meters m WHERE m.id = ?`+tx.forUpdate("m"), id); err != nil {
		return metering.Meter{}, err
	}
	return tx.meterWithoutGroups(id)
}

// RefreshMeter locks a meter's row, and brings up to date the fields that bear on storing its readings.
// Unlike LockMeter, it takes one statement and decrypts nothing.
func (tx *Tx) RefreshMeter(m *metering.Meter) error {
	var drift sql.NullInt64
	m.Timekeeping, m.Swaps, m.ContractedKW = metering.Timekeeping{}, nil, nil
	err := tx.row(`SELECT removed_at, protocol, line_id, time_zone, summer_time, serial, timekeeping, swaps, last_contact,
		last_complete_day, drift_ms, boundary, side, reverse_wired, contracted_kw FROM meters m
		WHERE id = ?`+tx.forUpdate("m"), m.ID).
		Scan(instant{&m.RemovedAt}, &m.Protocol, &m.LineID, &m.TimeZone, &m.SummerTime, &m.Serial, asJSON(&m.Timekeeping),
			asJSON(&m.Swaps), instant{&m.LastContact}, &m.LastCompleteDay, &drift, &m.Boundary, &m.Side, &m.ReverseWired,
			asJSON(&m.ContractedKW))
	m.DriftSeconds = driftSeconds(drift)
	return orNotFound(err, "meter", m.ID)
}

func driftSeconds(millis sql.NullInt64) *float64 {
	if !millis.Valid {
		return nil
	}
	return new(float64(millis.Int64) / 1000)
}

// SaveContact stores that a meter has answered, with the serial number, notes, device and clock in r, and the last day
// that r completed. With a clock it also stores the meter's Timekeeping. It is one statement, since each change to a
// meter's row is a change to its many indexes.
//
// It stores nothing, and returns false, unless the meter is in service with m's serial number, protocol and times.
func (tx *Tx) SaveContact(m *metering.Meter, r metering.Readings, complete metering.Date) (unchanged bool, err error) {
	set, args := `last_contact = ?, serial_checked = ?`, []any{millis(tx.now()), r.Contact.Serial != ""}
	if r.Contact.Notes != nil {
		set, args = set+`, notes = ?`, append(args, string(r.Contact.Notes))
	}
	if r.Contact.Serial != "" {
		set += `, seen_serial = ''`
		if m.Serial == "" {
			set, args = set+`, serial = ?`, append(args, r.Contact.Serial)
		}
	}
	if complete > m.LastCompleteDay {
		set, args = set+`, last_complete_day = ?`, append(args, int64(complete))
	}
	if r.Device != nil {
		set, args = set+`, model = ?, firmware = ?`, append(args, storable(r.Device.Model), storable(r.Device.Firmware))
	}
	if r.Clock != nil {
		var drift *int64
		if r.Clock.DriftSeconds != nil {
			drift = new(wholeMillis(*r.Clock.DriftSeconds))
		}
		set, args = set+`, drift_ms = ?, timekeeping = ?`, append(args, drift, jsonText(m.Timekeeping))
	}
	changed, err := tx.count(`UPDATE meters SET `+set+`
		WHERE id = ? AND removed_at = 0 AND serial = ? AND protocol = ? AND time_zone = ? AND summer_time = ?`,
		append(args, m.ID, m.Serial, m.Protocol, m.TimeZone, m.SummerTime)...)
	return changed > 0, err
}

// NoteSeenSerial records a serial number that answered in a meter's place, unless it is the meter's own.
func (tx *Tx) NoteSeenSerial(meterID, serial string) error {
	return tx.exec(`UPDATE meters SET seen_at = CASE WHEN seen_serial = ? THEN seen_at ELSE ? END, seen_serial = ?
		WHERE id = ? AND serial <> ?`, serial, millis(tx.now()), serial, meterID, serial)
}

// SeenSerialSince locks a meter that is in service, and returns when its SeenSerial first answered.
func (tx *Tx) SeenSerialSince(meterID string) (since time.Time, err error) {
	err = tx.row(`SELECT seen_at FROM meters m WHERE id = ? AND removed_at = 0`+tx.forUpdate("m"),
		meterID).Scan(instant{&since})
	return since, orNotFound(err, "meter", meterID)
}

// PutTimekeeping replaces what is known of a meter's clock.
func (tx *Tx) PutTimekeeping(meterID string, known metering.Timekeeping) error {
	return tx.exec(`UPDATE meters SET timekeeping = ? WHERE id = ?`, jsonText(known), meterID)
}

// PutSwaps replaces a meter's swaps.
func (tx *Tx) PutSwaps(meterID string, swaps metering.Swaps) error {
	return tx.exec(`UPDATE meters SET swaps = ? WHERE id = ?`, listText(swaps), meterID)
}

// ClearSummerTime removes the summer time that an operator set for a meter.
func (tx *Tx) ClearSummerTime(meterID string) error {
	return tx.exec(`UPDATE meters SET summer_time = '' WHERE id = ?`, meterID)
}

// ResetEquipment drops what was learnt of a meter's equipment, and gives it another serial number, or none.
func (tx *Tx) ResetEquipment(m *metering.Meter, serial string) error {
	err := tx.exec(`UPDATE meters SET serial = ?, serial_checked = ?, seen_serial = '', model = '', firmware = '',
		notes = '', timekeeping = ?, drift_ms = NULL, fault_code = '', fault_message = '', fault_translatable = '',
		fault_since = 0 WHERE id = ?`,
		serial, serial != "", jsonText(m.TimekeepingAfterReset()), m.ID)
	if err != nil {
		return err
	}
	if err := tx.PutAlternate(m.ID, metering.AlternateCredentials{}); err != nil {
		return err
	}
	return tx.deleteCollectionState(m.ID)
}

// RecountLastCompleteDay sets a meter's last complete day from the curves that are stored.
func (tx *Tx) RecountLastCompleteDay(meterID string) error {
	return tx.exec(`UPDATE meters SET last_complete_day = (SELECT COALESCE(MAX(day), 0) FROM curve_days
		WHERE meter_id = ? AND kind = 'increment' AND period <> ? AND complete_at > 0) WHERE id = ?`,
		meterID, metering.Daily, meterID)
}

// setFault records why the meters that match cannot be read. A nil fault clears that.
func (c conn) setFault(fault *metering.Error, condition string, args ...any) error {
	if fault == nil {
		return c.exec(`UPDATE meters SET fault_code = '', fault_message = '', fault_translatable = '', fault_since = 0
			WHERE fault_code <> '' AND `+condition, args...)
	}
	f := failureOf(fault)
	return c.exec(`UPDATE meters SET fault_code = ?, fault_message = ?, fault_translatable = ?,
		fault_since = CASE WHEN fault_since = 0 THEN ? ELSE fault_since END
		WHERE `+condition, append([]any{f.code, f.message, f.translatable, millis(c.now())}, args...)...)
}
