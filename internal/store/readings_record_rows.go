package store

import (
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

// RecordTable is one of the two tables of records. Both keep a replaced record beside the current one.
type RecordTable string

// The tables of records.
const (
	BillingTable RecordTable = "billing"
	EventTable   RecordTable = "events"
)

// Record is a current billing period or event.
type Record[Body any] struct {
	Seq int64
	// Identity is the same for each reading of one record.
	Identity string
	Body     Body
	metering.Provenance
}

// NewRecord is a billing period or an event in the form that is stored.
type NewRecord struct {
	Table            RecordTable
	Identity, Serial string
	// Body is JSON.
	Body   string
	number int
	at     time.Time
}

// BillingRecord returns a billing period in the form that is stored.
func BillingRecord(identity, serial string, b metering.Billing) NewRecord {
	return NewRecord{Table: BillingTable, Identity: identity, Serial: serial, Body: b.StoredForm(), number: b.Contract,
		at: b.End}
}

// EventRecord returns an event in the form that is stored.
func EventRecord(identity, serial string, e metering.Event) NewRecord {
	return NewRecord{Table: EventTable, Identity: identity, Serial: serial, Body: jsonText(e), number: e.Record, at: e.Time}
}

// AddRecord stores a record, and puts it in the feed. No current record may have its identity.
func (tx *Tx) AddRecord(meterID string, r NewRecord) error {
	feed, err := tx.nextInFeed()
	if err != nil {
		return err
	}
	return tx.exec(`INSERT INTO `+string(r.Table)+` (meter_id, number, at, identity, serial, arrived_at, feed, body)
		VALUES (?, ?, ?, ?, ?, ?, `+feed+`, ?)`,
		meterID, r.number, millis(r.at), r.Identity, r.Serial, millis(tx.now()), r.Body)
}

// CurrentRecord finds the record with an identity. Its body is left as JSON.
func (tx *Tx) CurrentRecord(table RecordTable, meterID, identity string) (r Record[string], found bool, err error) {
	r.Identity = identity
	err = tx.row(`SELECT seq, serial, arrived_at, body FROM `+string(table)+`
		WHERE meter_id = ? AND identity = ? AND replaced_at = 0`,
		meterID, identity).Scan(&r.Seq, &r.Serial, instant{&r.ArrivedAt}, &r.Body)
	if errors.Is(err, sql.ErrNoRows) {
		return r, false, nil
	}
	return r, err == nil, err
}

// RecordQuery picks billing periods by their end, or events by their time.
type RecordQuery struct {
	// First and Last are both included.
	First, Last time.Time
	// Number, if set, is a contract or an event record.
	Number int
	// ArrivedBefore, if set, leaves out what arrived later.
	ArrivedBefore time.Time
}

// CurrentRecords returns a meter's records that match, in order of time.
func CurrentRecords[Body any](tx *Tx, table RecordTable, meterID string, query RecordQuery) ([]Record[Body], error) {
	var w where
	w.add(`replaced_at = 0 AND meter_id = ? AND at BETWEEN ? AND ?`, meterID, millis(query.First), millis(query.Last))
	if query.Number != 0 {
		w.add(`number = ?`, query.Number)
	}
	if !query.ArrivedBefore.IsZero() {
		w.add(`arrived_at < ?`, millis(query.ArrivedBefore))
	}
	return collect(tx.conn, func(row scanner) (r Record[Body], err error) {
		err = row.Scan(&r.Seq, &r.Identity, &r.Serial, instant{&r.ArrivedAt}, asJSON(&r.Body))
		return r, err
	}, `SELECT seq, identity, serial, arrived_at, body FROM `+string(table)+` WHERE `+w.String()+` ORDER BY at, seq`,
		w.args...)
}

// SupersedeRecord marks a record as replaced, and keeps it.
func (tx *Tx) SupersedeRecord(table RecordTable, seq int64) error {
	return tx.exec(`UPDATE `+string(table)+` SET replaced_at = ? WHERE seq = ?`, millis(tx.now()), seq)
}

// DeleteRecord removes a record, and keeps nothing of it.
func (tx *Tx) DeleteRecord(table RecordTable, seq int64) error {
	return tx.exec(`DELETE FROM `+string(table)+` WHERE seq = ?`, seq)
}

// ReinstateClosure makes current again the last reading of a closure that did not come from some serial number.
func (tx *Tx) ReinstateClosure(meterID, identity, notFrom string) error {
	return tx.exec(`UPDATE billing SET replaced_at = 0
		WHERE seq = (SELECT MAX(seq) FROM billing WHERE meter_id = ? AND identity = ? AND serial <> ?)`,
		meterID, identity, notFrom)
}

// EarlierBilling returns the replaced records with the same contract and end as a current one, oldest first.
func (tx *Tx) EarlierBilling(meterID string, current Record[metering.Billing]) ([]metering.Billing, error) {
	return collect(tx.conn, func(row scanner) (b metering.Billing, err error) {
		err = row.Scan(asJSON(&b))
		return b, err
	}, `SELECT body FROM billing WHERE meter_id = ? AND at = ? AND number = ? AND seq < ? AND replaced_at > 0 ORDER BY seq`,
		meterID, millis(current.Body.End), current.Body.Contract, current.Seq)
}

// RecordTimes returns the first and the last time of a meter's current billing periods and events, or zeros.
func (tx *Tx) RecordTimes(meterID string) (first, last time.Time, err error) {
	err = tx.row(`SELECT COALESCE(MIN(at), 0), COALESCE(MAX(at), 0) FROM (
			SELECT at FROM billing WHERE meter_id = ? AND replaced_at = 0 AND at > 0
			UNION ALL SELECT at FROM events WHERE meter_id = ? AND replaced_at = 0 AND at > 0
		) AS records`, meterID, meterID).Scan(instant{&first}, instant{&last})
	return first, last, err
}
