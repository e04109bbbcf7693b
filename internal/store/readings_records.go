package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"headend/internal/metering"
)

// record is a row of billing or events.
type record struct {
	number   int
	at       time.Time
	identity string
	body     string
	// fleeting is a figure that is expected to change, so is not kept when the same equipment changes it.
	fleeting bool
	// lessThan, if set, reports whether a stored body is more complete, and so must stay.
	lessThan func(stored string) bool
}

func (c conn) saveBilling(from source, periods []metering.Billing) error {
	closures := map[string]int{}
	for _, b := range periods {
		row := record{number: b.Contract, at: b.End, body: jsonText(b), fleeting: !b.Closed}
		row.identity = fmt.Sprintf("%d running", b.Contract)
		row.lessThan = func(stored string) bool {
			var whole metering.Billing
			return json.Unmarshal([]byte(stored), &whole) == nil && b.IsPartOf(whole)
		}
		if b.Closed {
			row.identity = numbered(closures, fmt.Sprintf("%d %d %d", b.Contract, millis(b.Start), millis(b.End)))
		}
		changed, err := c.saveRecord("billing", from, row)
		if err != nil {
			return err
		}
		if changed {
			c.changed.billing = append(c.changed.billing, metering.BillingMark{Contract: b.Contract, Closed: b.Closed, End: b.End})
		}
	}
	return nil
}

func (c conn) saveEvents(from source, events []metering.Event) error {
	twins := map[string]int{}
	for _, e := range events {
		identity := fmt.Sprintf("%d %d %d %d %d", e.Record, millis(e.Time), e.SPA, e.SPQ, e.SPI)
		// Stored identities of IEC 102 events have neither, and must stay as they are.
		if e.Code != 0 || e.Phase != 0 {
			identity += fmt.Sprintf(" %d %d", e.Code, e.Phase)
		}
		identity = numbered(twins, identity)
		changed, err := c.saveRecord("events", from, record{number: e.Record, at: e.Time, identity: identity, body: jsonText(e)})
		if err != nil {
			return err
		}
		if changed {
			c.changed.events = append(c.changed.events, e)
		}
	}
	return nil
}

// numbered tells apart records of one reading that are alike in every field.
func numbered(seen map[string]int, identity string) string {
	seen[identity]++
	return fmt.Sprintf("%s #%d", identity, seen[identity])
}

func (c conn) saveRecord(table string, from source, row record) (changed bool, err error) {
	var seq int64
	var serial, body string
	err = c.row(`SELECT seq, serial, body FROM `+table+` WHERE meter_id = ? AND identity = ? AND replaced_at = 0`, from.meter.ID, row.identity).
		Scan(&seq, &serial, &body)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		err = nil
	case err != nil || body == row.body || row.lessThan != nil && row.lessThan(body) || from.unidentified() && serial != "":
		return false, err
	case row.fleeting && serial == from.serial:
		err = c.exec(`DELETE FROM `+table+` WHERE seq = ?`, seq)
	default:
		err = c.supersede(table, seq)
	}
	if err != nil {
		return false, err
	}
	feed, err := c.nextInFeed()
	if err != nil {
		return false, err
	}
	return true, c.exec(`INSERT INTO `+table+` (meter_id, number, at, identity, serial, arrived_at, feed, body) VALUES (?, ?, ?, ?, ?, ?, `+feed+`, ?)`,
		from.meter.ID, row.number, millis(row.at), row.identity, from.serial, millis(c.now()), row.body)
}

func (c conn) supersede(table string, seq int64) error {
	return c.exec(`UPDATE `+table+` SET replaced_at = ? WHERE seq = ?`, millis(c.now()), seq)
}

// recordRow is a current row of billing or events.
type recordRow[Body any] struct {
	seq      int64
	identity string
	body     Body
	metering.Provenance
}

func recordRows[Body any](c conn, table, condition string, args ...any) ([]recordRow[Body], error) {
	return collect(c, func(row scanner) (r recordRow[Body], err error) {
		err = row.Scan(&r.seq, &r.identity, &r.Serial, instant{&r.ArrivedAt}, asJSON(&r.body))
		return r, err
	}, `SELECT seq, identity, serial, arrived_at, body FROM `+table+` WHERE replaced_at = 0 AND `+condition+` ORDER BY at, seq`, args...)
}

// listRecords pages by time, then in the meter's order. A record with no time
// cannot be placed in a range, so it is listed first in every one.
func listRecords[Body, T any](c conn, table, meterID string, filter metering.RecordFilter, paging metering.Paging, join func(Body, metering.Provenance) T) (metering.Page[T], error) {
	list := listing[T]{
		query: `SELECT at, seq, serial, arrived_at, replaced_at, body FROM ` + table,
		order: ordering{columns: []string{"at", "seq"}, values: func(p position) []any { return []any{p.Number, p.Seq} }},
		scan: func(row scanner) (T, position, error) {
			var at position
			var body Body
			var p metering.Provenance
			err := row.Scan(&at.Number, &at.Seq, &p.Serial, instant{&p.ArrivedAt}, instant{&p.ReplacedAt}, asJSON(&body))
			return join(body, p), at, err
		},
	}
	list.where.add("meter_id = ? AND (replaced_at > 0) = ?", meterID, filter.Replaced)
	list.where.add("at = 0 OR at > ? AND at <= ?", millis(filter.Range.From), millis(filter.Range.To))
	if filter.Number != 0 {
		list.where.add("number = ?", filter.Number)
	}
	return list.page(c, paging)
}

// Billing lists a meter's billing periods by their end.
func (s Readings) Billing(ctx context.Context, meterID string, filter metering.RecordFilter, paging metering.Paging) (metering.Page[metering.StoredBilling], error) {
	return listRecords(s.read(ctx), "billing", meterID, filter, paging, func(b metering.Billing, p metering.Provenance) metering.StoredBilling {
		return metering.StoredBilling{Billing: b, Provenance: p}
	})
}

// Events lists a meter's events by their time.
func (s Readings) Events(ctx context.Context, meterID string, filter metering.RecordFilter, paging metering.Paging) (metering.Page[metering.StoredEvent], error) {
	return listRecords(s.read(ctx), "events", meterID, filter, paging, func(e metering.Event, p metering.Provenance) metering.StoredEvent {
		return metering.StoredEvent{Event: e, Provenance: p}
	})
}

// Snapshots lists a meter's snapshots of one kind, newest first.
func (s Readings) Snapshots(ctx context.Context, meterID string, kind metering.SnapshotKind, paging metering.Paging) (metering.Page[metering.Snapshot], error) {
	list := listing[metering.Snapshot]{
		query: `SELECT seq, kind, read_at, serial, body FROM snapshots`,
		order: newestFirst("seq"),
		scan: func(row scanner) (v metering.Snapshot, at position, err error) {
			err = row.Scan(&at.Seq, &v.Kind, instant{&v.ReadAt}, &v.Serial, asJSON(&v.Data))
			return v, at, err
		},
	}
	list.where.add("meter_id = ? AND kind = ?", meterID, kind)
	return list.page(s.read(ctx), paging)
}
