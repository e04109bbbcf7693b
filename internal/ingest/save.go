// Package ingest has the rules for readings: how they merge with what is stored, what becomes a revision, what gets a
// finding, and what a swap or a corrected clock does to them. Save is the one way in, whether the readings come from a
// call or a file. The SQL is in the methods of store.Tx.
package ingest

import (
	"headend/internal/metering"
	"headend/internal/store"
)

// Save checks the serial number, merges the readings with what is stored, keeps revisions, validates, and queues
// notifications. It needs no lease and no command. Saving the same readings twice changes no reading.
//
// The meter is the record under which the readings were decoded, and may be out of date. If it has since been deleted,
// or its times are now read differently, readings that hold data are refused. So is data from equipment with another
// serial number. That number becomes the meter's SeenSerial when its contact is marked WrongSerial, or comes without data.
//
// A transaction may run twice, so Save changes nothing outside tx. The readings' Access and Discoveries belong to
// a command, and are stored by SaveAccess and by store.Tx.ReplaceDiscoveries.
func Save(tx *store.Tx, meter metering.Meter, r metering.Readings) error {
	if r.Contact == nil {
		return refuse(r, metering.Errorf(metering.CodeInvalid,
			"the readings of meter %q do not say which equipment gave them", meter.ID))
	}
	if r.Contact.WrongSerial {
		return tx.NoteSeenSerial(meter.ID, r.Contact.Serial)
	}
	for _, curve := range r.Curves {
		if err := metering.CheckIntervals(meter.ID, curve.Intervals); err != nil {
			return err
		}
	}
	m := &lockedMeter{Meter: meter, tx: tx}
	if m.needsOnlyContact(r) {
		// The one statement that stores the contact also locks the row, and checks that the record is unchanged.
		if unchanged, err := tx.SaveContact(&m.Meter, r, 0); err != nil {
			return err
		} else if unchanged {
			tx.NoteAnswer(store.Answer{Meter: m.ID})
			return m.saveUntimed(r)
		}
	}
	if err := tx.RefreshMeter(&m.Meter); metering.CodeOf(err) == metering.CodeNotFound {
		return refuse(r, err)
	} else if err != nil {
		return err
	}
	switch {
	case !m.RemovedAt.IsZero():
		return refuse(r, metering.Errorf(metering.CodeConflict,
			"meter %q has been deleted, so its readings were not stored", m.ID))
	case !m.DecodesAs(meter):
		return refuse(r, metering.Errorf(metering.CodeConflict,
			"the time zone, summer time or protocol of meter %q changed while it was read; read it again", m.ID))
	case m.isOtherEquipment(r.Contact.Serial) && holdsData(r):
		return metering.Errorf(metering.CodeWrongMeter,
			"the readings of meter %q come from serial number %s, where %s is on record, so they were not stored",
			m.ID, r.Contact.Serial, m.Serial)
	case m.isOtherEquipment(r.Contact.Serial):
		return tx.NoteSeenSerial(m.ID, r.Contact.Serial)
	}
	return m.save(r)
}

// lockedMeter is a meter whose row the transaction has locked. No other transaction can change its readings meanwhile.
type lockedMeter struct {
	metering.Meter
	tx *store.Tx
	// findings counts those that have been opened and resolved.
	findings metering.RevalidationCounts
}

func lockMeter(tx *store.Tx, id string) (*lockedMeter, error) {
	meter, err := tx.LockMeter(id)
	return &lockedMeter{Meter: meter, tx: tx}, err
}

// hasTimes reports whether the readings hold anything that the meter's clock stamped.
func hasTimes(r metering.Readings) bool {
	return len(r.Curves)+len(r.Billing)+len(r.Events) > 0 || r.Clock != nil || r.ClockBefore != nil
}

func holdsData(r metering.Readings) bool {
	return hasTimes(r) || len(r.Snapshots) > 0 || r.Device != nil || r.CollectionState != nil
}

// refuse returns why readings cannot be stored, or nil if they hold nothing that would be lost.
func refuse(r metering.Readings, why error) error {
	if !holdsData(r) {
		return nil
	}
	return why
}

// needsOnlyContact reports whether the readings depend on nothing that is stored, and show nothing new of the
// equipment.
func (m *lockedMeter) needsOnlyContact(r metering.Readings) bool {
	return !hasTimes(r) && r.Contact.Seen == m.Timekeeping.Seen && m.Serial != "" && !m.isOtherEquipment(r.Contact.Serial)
}

func (m *lockedMeter) isOtherEquipment(serial string) bool {
	return metering.SerialsDiffer(serial, m.Serial)
}

// isUnidentified reports whether readings lack a serial number although the meter has one. They may be another meter's.
func (m *lockedMeter) isUnidentified(serial string) bool { return serial == "" && m.Serial != "" }

func (m *lockedMeter) save(r metering.Readings) error {
	serial := r.Contact.Serial
	// A meter that was deleted and saved again may have come back with other equipment.
	if m.Serial == "" && !m.LastContact.IsZero() {
		if err := m.recoverSwap(serial); err != nil {
			return err
		}
	}
	if err := m.saveTimekeeping(r); err != nil {
		return err
	}
	r = m.Swaps.Latest().Filter(r)
	if err := m.saveUntimed(r); err != nil {
		return err
	}
	days, changedCurves, err := m.saveCurves(serial, r.Curves)
	if err != nil {
		return err
	}
	if _, err := m.tx.SaveContact(&m.Meter, r, lastCompleteDay(days)); err != nil {
		return err
	}
	if err := m.replaceMisplaced(r); err != nil {
		return err
	}
	changedBilling, err := m.saveBilling(serial, r.Billing)
	if err != nil {
		return err
	}
	if err := m.validateReadings(r, days); err != nil {
		return err
	}
	changedEvents, err := m.saveEvents(serial, r.Events)
	if err != nil {
		return err
	}
	m.tx.NoteAnswer(store.Answer{Meter: m.ID, Curves: changedCurves, Billing: changedBilling, Events: changedEvents})
	return nil
}

// saveUntimed stores the snapshots and the state of collection, neither of which is merged with anything.
func (m *lockedMeter) saveUntimed(r metering.Readings) error {
	for _, snapshot := range r.Snapshots {
		snapshot.Serial = r.Contact.Serial
		if err := m.tx.AddSnapshot(m.ID, snapshot); err != nil {
			return err
		}
	}
	if r.CollectionState == nil {
		return nil
	}
	return m.tx.PutCollectionState(m.ID, *r.CollectionState)
}
