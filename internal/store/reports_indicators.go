package store

import (
	"context"
	"slices"

	"headend/internal/metering"
)

const selectIndicators = `SELECT body FROM indicators`

func scanIndicator(row scanner) (v metering.Indicator, at position, err error) {
	err = row.Scan(asJSON(&v))
	return v, position{ID: v.ID}, err
}

// Indicator returns one of the users' indicators.
func (s Reports) Indicator(ctx context.Context, id string) (metering.Indicator, error) {
	indicator, _, err := scanIndicator(s.read(ctx).row(selectIndicators+` WHERE id = ?`, id))
	return indicator, orNotFound(err, "indicator", id)
}

// Indicators lists the users' indicators by id.
func (s Reports) Indicators(ctx context.Context, paging metering.Paging) (metering.Page[metering.Indicator], error) {
	return listing[metering.Indicator]{query: selectIndicators, order: byID("id"),
		scan: scanIndicator}.page(s.read(ctx), paging)
}

// AllIndicators returns the users' indicators by id.
func (s Reports) AllIndicators(ctx context.Context) ([]metering.Indicator, error) {
	return collect(s.read(ctx), withoutCursor(scanIndicator), selectIndicators+` ORDER BY id`)
}

// SaveIndicator adds or replaces an indicator.
func (s Reports) SaveIndicator(ctx context.Context, indicator metering.Indicator) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`INSERT INTO indicators (id, body) VALUES (?, ?)
			ON CONFLICT (id) DO UPDATE SET body = excluded.body`, indicator.ID, jsonText(indicator))
	})
}

// DeleteIndicator removes an indicator. Its past values stay.
func (s Reports) DeleteIndicator(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM indicators WHERE id = ?`, id), "indicator", id)
	})
}

// LastPerformanceDay returns the last day whose indicators were kept, or zero.
func (s Reports) LastPerformanceDay(ctx context.Context) (day metering.Date, err error) {
	err = s.read(ctx).row(`SELECT COALESCE(MAX(day), 0) FROM performance_days WHERE group_id = ?`,
		metering.AllMeters).Scan(&day)
	return day, err
}

// SavePerformance stores a day's indicators, in order, unless they are there already.
func (s Reports) SavePerformance(ctx context.Context, day metering.Date, groups []metering.Performance) error {
	// With all the indicators that there can be, a row is some 40 kB.
	const rowsAtOnce = 100
	for chunk := range slices.Chunk(groups, rowsAtOnce) {
		rows := make([][]any, len(chunk))
		for i, p := range chunk {
			rows[i] = []any{p.Group, int64(day), jsonText(p)}
		}
		err := s.write(ctx, func(c conn) error {
			return c.insertAll(`INSERT INTO performance_days (group_id, day, body)`, rows, `ON CONFLICT DO NOTHING`)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// PerformanceDays lists the indicators kept for a group on the days from first to last.
func (s Reports) PerformanceDays(
	ctx context.Context, group string, first, last metering.Date, paging metering.Paging,
) (metering.Page[metering.Performance], error) {
	list := listing[metering.Performance]{
		query: `SELECT day, body FROM performance_days`, order: bySeq("day"),
		scan: func(row scanner) (p metering.Performance, at position, err error) {
			err = row.Scan(&at.Seq, asJSON(&p))
			return p, at, err
		},
	}
	list.where.add("group_id = ? AND day BETWEEN ? AND ?", group, int64(first), int64(last))
	return list.page(s.read(ctx), paging)
}
