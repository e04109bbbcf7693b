package ingest

import (
	"encoding/json"
	"fmt"

	"headend/internal/metering"
	"headend/internal/store"
)

// record is a billing period or an event that has arrived.
type record struct {
	store.NewRecord
	// running is true for a billing period that has not closed. Its figures are expected to change.
	running bool
	// isPartOf, if set, reports whether a stored body is a fuller reading of the same record.
	isPartOf func(stored string) bool
}

// saveBilling returns the periods that were new or had changed.
func (m *lockedMeter) saveBilling(serial string, periods []metering.Billing) (changed []metering.BillingRef, err error) {
	seen := map[string]int{}
	for _, b := range periods {
		identity := fmt.Sprintf("%d running", b.Contract)
		if b.Closed {
			identity = numbered(seen, closureKey(b))
		}
		stored, err := m.saveRecord(record{
			NewRecord: store.BillingRecord(identity, serial, b),
			running:   !b.Closed,
			isPartOf: func(stored string) bool {
				var whole metering.Billing
				return json.Unmarshal([]byte(stored), &whole) == nil && b.IsPartOf(whole)
			},
		})
		if err != nil {
			return nil, err
		}
		if stored {
			changed = append(changed, metering.BillingRef{Contract: b.Contract, Closed: b.Closed, End: b.End})
		}
	}
	return changed, nil
}

// saveEvents returns the events that were new or had changed.
func (m *lockedMeter) saveEvents(serial string, events []metering.Event) (changed []metering.Event, err error) {
	seen := map[string]int{}
	for _, e := range events {
		stored, err := m.saveRecord(record{NewRecord: store.EventRecord(numbered(seen, eventKey(e)), serial, e)})
		if err != nil {
			return nil, err
		}
		if stored {
			changed = append(changed, e)
		}
	}
	return changed, nil
}

// closureKey is what two readings of one closure share. It is stored, in identities and as the subject of findings.
func closureKey(b metering.Billing) string {
	return fmt.Sprintf("%d %d %d", b.Contract, store.Millis(b.Start), store.Millis(b.End))
}

// eventKey is what two readings of one event share. It is stored in identities.
func eventKey(e metering.Event) string {
	key := fmt.Sprintf("%d %d %d %d %d", e.Record, store.Millis(e.Time), e.SPA, e.SPQ, e.SPI)
	// IEC 102 events have no code or phase, and their stored identities must stay as they are.
	if e.Code != 0 || e.Phase != 0 {
		key += fmt.Sprintf(" %d %d", e.Code, e.Phase)
	}
	return key
}

// numbered makes an identity of a key. It tells apart the records of one reading that have the same key.
func numbered(seen map[string]int, key string) string {
	seen[key]++
	return fmt.Sprintf("%s #%d", key, seen[key])
}

// saveRecord stores a record, unless the one with its identity is the same or should stay.
func (m *lockedMeter) saveRecord(fresh record) (stored bool, err error) {
	old, found, err := m.tx.CurrentRecord(fresh.Table, m.ID, fresh.Identity)
	switch {
	case err != nil || !found:
	case old.Body == fresh.Body, fresh.isPartOf != nil && fresh.isPartOf(old.Body):
		return false, nil
	case m.isUnidentified(fresh.Serial) && old.Serial != "":
		return false, nil
	case fresh.running && old.Serial == fresh.Serial:
		err = m.tx.DeleteRecord(fresh.Table, old.Seq)
	default:
		err = m.tx.SupersedeRecord(fresh.Table, old.Seq)
	}
	if err != nil {
		return false, err
	}
	return true, m.tx.AddRecord(m.ID, fresh.NewRecord)
}
