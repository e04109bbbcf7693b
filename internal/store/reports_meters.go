package store

import (
	"context"
	"iter"
	"slices"

	"headend/internal/metering"
)

// metersPerQuery is how many meters WalkMeters fetches with one query. It is large, since each query works out the
// group's members again.
const metersPerQuery = 10_000

// scopeCondition returns the condition on "meters m" for a scope. It includes deleted meters.
func (c conn) scopeCondition(scope metering.Scope) (w where, err error) {
	w.match("m.id", scope.Meter)
	if scope.Group == "" || scope.Group == metering.AllMeters {
		return w, nil
	}
	live, err := c.meterCondition(metering.MeterQuery{Group: scope.Group})
	if err != nil {
		return w, err
	}
	removed, err := c.meterCondition(metering.MeterQuery{Group: scope.Group, Removed: true})
	w.add(live.String()+" OR "+removed.String(), slices.Concat(live.args, removed.args)...)
	return w, err
}

// WalkMeters yields a scope's meters in order of id, from first on, at most size at a time. They include deleted
// meters, and have only the fields that reports use. No connection is held between queries. The slice is reused, so the
// caller must not keep it.
func (s Reports) WalkMeters(ctx context.Context, scope metering.Scope, first string, size int) iter.Seq2[[]metering.Meter, error] {
	return func(yield func([]metering.Meter, error) bool) {
		c := s.read(ctx)
		w, err := c.scopeCondition(scope)
		var meters []metering.Meter
		add := func(row scanner) error {
			meters = append(meters, metering.Meter{})
			return scanReportMeter(row, &meters[len(meters)-1])
		}
		for beyond := "m.id >= ?"; err == nil; beyond = "m.id > ?" {
			meters = meters[:0]
			err = c.each(add, selectReportMeters+` WHERE `+beyond+` AND `+w.String()+` ORDER BY m.id LIMIT ?`,
				slices.Concat([]any{first}, w.args, []any{metersPerQuery})...)
			if err != nil {
				break
			}
			for chunk := range slices.Chunk(meters, min(max(size, 1), chunkSize)) {
				if err = ctx.Err(); err != nil {
					yield(nil, err)
					return
				}
				if !yield(chunk, nil) {
					return
				}
			}
			if len(meters) < metersPerQuery {
				return
			}
			first = meters[metersPerQuery-1].ID
		}
		yield(nil, err)
	}
}

const selectReportMeters = `SELECT m.id, m.name, m.line_id, m.time_zone, m.cups, m.installed_on, m.created_at, m.removed_at,
	m.boundary, m.side, m.reverse_wired, m.contracted_kw, m.swaps FROM meters m`

func scanReportMeter(row scanner, m *metering.Meter) error {
	return row.Scan(&m.ID, &m.Name, &m.LineID, &m.TimeZone, &m.CUPS, &m.InstalledOn, instant{&m.CreatedAt},
		instant{&m.RemovedAt}, &m.Boundary, &m.Side, &m.ReverseWired, asJSON(&m.ContractedKW), asJSON(&m.Swaps))
}

// MeterIDs returns the ids of a scope's meters, deleted ones too.
func (s Reports) MeterIDs(ctx context.Context, scope metering.Scope) ([]string, error) {
	c := s.read(ctx)
	w, err := c.scopeCondition(scope)
	if err != nil {
		return nil, err
	}
	return collect(c, scanValue[string], `SELECT m.id FROM meters m WHERE `+w.String(), w.args...)
}

// ofMeters returns the condition that a column names one of the meters. There must be at least one.
func ofMeters(column string, meters []metering.Meter) (w where) {
	ids := make([]any, len(meters))
	for i := range meters {
		ids[i] = meters[i].ID
	}
	w.add(column+" IN "+placeholders(len(ids)), ids...)
	return w
}

// byMeter gathers rows under their meter's id, which scan gives.
func byMeter[T any](c conn, scan func(scanner) (string, T, error), query string, args ...any) (map[string][]T, error) {
	found := map[string][]T{}
	err := c.each(func(row scanner) error {
		id, item, err := scan(row)
		found[id] = append(found[id], item)
		return err
	}, query, args...)
	return found, err
}
