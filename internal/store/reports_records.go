package store

import (
	"context"
	"slices"
	"strings"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// recordsOf gives each meter's current records in r, after those with no time.
func recordsOf[Body any](c conn, table string, w where, r metering.Range) (map[string][]Body, error) {
	w.add("replaced_at = 0")
	// Two ranges of the index; an OR would read all of each meter's history.
	part := `SELECT meter_id, at, seq, body FROM ` + table + ` WHERE ` + w.String()
	return byMeter(c, func(row scanner) (id string, body Body, err error) {
		var at position
		err = row.Scan(&id, &at.Number, &at.Seq, asJSON(&body))
		return id, body, err
	}, part+` AND at = 0 UNION ALL `+part+` AND at > ? AND at <= ? ORDER BY 1, 2, 3`,
		slices.Concat(w.args, w.args, []any{max(millis(r.From), 0), millis(r.To)})...)
}

// EventsOf gives each meter's events in r, or only those with some names.
func (s Reports) EventsOf(ctx context.Context, meters []metering.Meter, r metering.Range, names ...string) (map[string][]metering.Event, error) {
	w := ofMeters("meter_id", meters)
	if len(names) > 0 {
		patterns := make([]any, len(names))
		for i, name := range names {
			patterns[i] = `%"name":"` + name + `"%`
		}
		w.add("body LIKE ?"+strings.Repeat(" OR body LIKE ?", len(names)-1), patterns...)
	}
	return recordsOf[metering.Event](s.read(ctx), "events", w, r)
}

// BillingOf gives each meter's billing periods that end in r.
func (s Reports) BillingOf(ctx context.Context, meters []metering.Meter, r metering.Range) (map[string][]metering.Billing, error) {
	return recordsOf[metering.Billing](s.read(ctx), "billing", ofMeters("meter_id", meters), r)
}

// TariffInForce gives an active contract as it was last read from a meter, or
// nil if it never was.
func (s Reports) TariffInForce(ctx context.Context, meterID string, contract int) (*metering.Tariff, error) {
	return s.read(ctx).tariffInForce(meterID, contract)
}

// tariffInForce passes over a reading that lacks a table of the calendar, for an
// earlier one that has them all and the same seasons.
func (c conn) tariffInForce(meterID string, contract int) (found *metering.Tariff, err error) {
	err = c.each(func(row scanner) error {
		var read struct{ Contracts []metering.Tariff }
		if err := row.Scan(asJSON(&read)); err != nil {
			return err
		}
		for _, tariff := range read.Contracts {
			switch {
			case tariff.Contract != contract || tariff.Latent || tariff.Seasons == nil:
			case found != nil && jsonText(found.Seasons) != jsonText(tariff.Seasons):
				return sqldb.ErrStop
			case tariff.HasWholeCalendar():
				found = &tariff
				return sqldb.ErrStop
			case found == nil:
				found = &tariff
			}
		}
		return nil
	}, `SELECT body FROM snapshots WHERE meter_id = ? AND kind = ? ORDER BY seq DESC`, meterID, metering.SnapshotTariff)
	return found, err
}
