package store

import (
	"context"

	"headend/internal/metering"
)

// listRecords pages by time, then in the meter's order. A record with no time
// cannot be placed in a range, so it is listed first in every one.
func listRecords[Body, T any](
	c conn, table RecordTable, meterID string, filter metering.RecordFilter, paging metering.Paging,
	join func(Body, metering.Provenance) T,
) (metering.Page[T], error) {
	list := listing[T]{
		query: `SELECT at, seq, serial, arrived_at, replaced_at, body FROM ` + string(table),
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
func (s Readings) Billing(
	ctx context.Context, meterID string, filter metering.RecordFilter, paging metering.Paging,
) (metering.Page[metering.StoredBilling], error) {
	return listRecords(s.read(ctx), BillingTable, meterID, filter, paging,
		func(b metering.Billing, p metering.Provenance) metering.StoredBilling {
			return metering.StoredBilling{Billing: b, Provenance: p}
		})
}

// Events lists a meter's events by their time.
func (s Readings) Events(
	ctx context.Context, meterID string, filter metering.RecordFilter, paging metering.Paging,
) (metering.Page[metering.StoredEvent], error) {
	return listRecords(s.read(ctx), EventTable, meterID, filter, paging,
		func(e metering.Event, p metering.Provenance) metering.StoredEvent {
			return metering.StoredEvent{Event: e, Provenance: p}
		})
}
