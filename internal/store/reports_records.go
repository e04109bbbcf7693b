package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// recordsOf returns each meter's current records in r, after those with no time.
func recordsOf[Body any](c conn, table RecordTable, w where, r metering.Range) (map[string][]Body, error) {
	w.add("replaced_at = 0")
	// A union reads two ranges of the index. An OR would read each meter's whole history.
	part := `SELECT meter_id, at, seq, body FROM ` + string(table) + ` WHERE ` + w.String()
	return byMeter(c, func(row scanner) (id string, body Body, err error) {
		var at position
		err = row.Scan(&id, &at.Number, &at.Seq, asJSON(&body))
		return id, body, err
	}, part+` AND at = 0 UNION ALL `+part+` AND at > ? AND at <= ? ORDER BY 1, 2, 3`,
		slices.Concat(w.args, w.args, []any{max(millis(r.From), 0), millis(r.To)})...)
}

// EventsOf returns each meter's events in r, or only those with some names.
func (s Reports) EventsOf(
	ctx context.Context, meters []metering.Meter, r metering.Range, names ...string,
) (map[string][]metering.Event, error) {
	w := ofMeters("meter_id", meters)
	if len(names) > 0 {
		patterns := make([]any, len(names))
		for i, name := range names {
			patterns[i] = `%"name":"` + name + `"%`
		}
		w.add("body LIKE ?"+strings.Repeat(" OR body LIKE ?", len(names)-1), patterns...)
	}
	return recordsOf[metering.Event](s.read(ctx), EventTable, w, r)
}

// BillingOf returns each meter's billing periods that end in r.
func (s Reports) BillingOf(ctx context.Context, meters []metering.Meter, r metering.Range) (map[string][]metering.Billing, error) {
	return recordsOf[metering.Billing](s.read(ctx), BillingTable, ofMeters("meter_id", meters), r)
}

// TariffInForce returns an active contract as it was last read from a meter, or nil if it never was.
func (s Reports) TariffInForce(ctx context.Context, meterID string, contract int) (*metering.Tariff, error) {
	return s.read(ctx).tariffInForce(meterID, contract)
}

func (c conn) tariffInForce(meterID string, contract int) (*metering.Tariff, error) {
	search := metering.TariffSearch{Contract: contract}
	err := c.each(func(row scanner) error {
		var reading struct{ Contracts []metering.Tariff }
		if err := row.Scan(asJSON(&reading)); err != nil || !search.Consider(reading.Contracts) {
			return err
		}
		return sqldb.ErrStop
	}, `SELECT body FROM snapshots WHERE meter_id = ? AND kind = ? ORDER BY seq DESC`, meterID, metering.SnapshotTariff)
	return search.Found, err
}

// FindingsOf returns each meter's unresolved findings of some rules, for the days from first to last and the
// closures that touch them.
func (s Reports) FindingsOf(
	ctx context.Context, meters []metering.Meter, rules []metering.Rule, first, last metering.Date,
) (map[string][]metering.Finding, error) {
	w := ofMeters("f.meter_id", meters)
	w.add("f.resolved_at = 0 AND f.rule IN "+placeholders(len(rules)), arguments(rules)...)
	// A day is widened by one at each end, since the meters may be in any zone.
	from, to := first.AddDays(-1).Start(time.UTC), last.AddDays(2).Start(time.UTC)
	part := selectFindings + ` WHERE ` + w.String()
	return byMeter(s.read(ctx), func(row scanner) (string, metering.Finding, error) {
		f, _, err := scanFinding(row)
		return f.Meter, f, err
	}, part+` AND f.subject BETWEEN ? AND ? UNION ALL `+part+` AND f.contract > 0 AND f.ends_at > ? AND f.starts_at < ?`,
		slices.Concat(w.args, []any{first.String(), last.String()}, w.args, []any{millis(from), millis(to)})...)
}
