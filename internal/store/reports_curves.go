package store

import (
	"context"
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// CompleteDayCounts describes the complete days that a meter had delivered by some moment.
type CompleteDayCounts struct {
	Last metering.Date
	// Days counts them in each window that was asked for.
	Days []int
}

// CompleteDays describes each meter's complete days before today that had arrived by at. A window is a number of days
// to count back. Days before a meter's installation are not counted.
func (s Reports) CompleteDays(
	ctx context.Context, meterIDs []string, today metering.Date, at time.Time, windows []int,
) (map[string]CompleteDayCounts, error) {
	const complete = ` FROM curve_days d WHERE d.meter_id = m.id AND d.complete_at > 0 AND d.kind = 'increment'
		AND d.complete_at <= ? AND d.period <> ? AND d.day < ?`
	common := []any{millis(at), metering.Daily, int64(today)}
	query, args := `SELECT m.id, COALESCE((SELECT d.day`+complete+` ORDER BY d.day DESC LIMIT 1), 0)`, slices.Clone(common)
	for _, days := range windows {
		query += `, (SELECT COUNT(DISTINCT d.day)` + complete + ` AND d.day >= ? AND d.day >= m.installed_on)`
		args = append(append(args, common...), int64(today.AddDays(-days)))
	}
	found := make(map[string]CompleteDayCounts, len(meterIDs))
	err := s.read(ctx).each(func(row scanner) error {
		var id string
		delivered := CompleteDayCounts{Days: make([]int, len(windows))}
		into := []any{&id, &delivered.Last}
		for i := range windows {
			into = append(into, &delivered.Days[i])
		}
		err := row.Scan(into...)
		found[id] = delivered
		return err
	}, query+` FROM meters m WHERE m.id IN `+placeholders(len(meterIDs)), append(args, arguments(meterIDs)...)...)
	return found, err
}

// StoredPeriods returns the periods of the load curves of one kind that each meter has delivered since some day, shortest first.
func (s Reports) StoredPeriods(
	ctx context.Context, meters []metering.Meter, kind metering.Kind, since metering.Date,
) (map[string][]metering.Period, error) {
	w := ofMeters("m.id", meters)
	w.add(`(SELECT d.day FROM curve_days d WHERE d.meter_id = m.id AND d.period = p.period
		AND d.kind = ? AND d.day >= ? LIMIT 1) IS NOT NULL`, kind, int64(since))
	return byMeter(s.read(ctx), func(row scanner) (id string, period metering.Period, err error) {
		err = row.Scan(&id, &period)
		return id, period, err
	}, `SELECT m.id, p.period FROM meters m
		CROSS JOIN (SELECT 5 AS period UNION ALL SELECT 15 UNION ALL SELECT 30 UNION ALL SELECT 60) p
		WHERE `+w.String()+` ORDER BY m.id, p.period`, w.args...)
}

// StoredDay is a day of one curve, still packed.
type StoredDay struct {
	Day    metering.Date
	packed []byte
}

// Elided reports whether the day is complete, and was fetched without its intervals.
func (d StoredDay) Elided() bool { return d.packed == nil }

// Intervals unpacks the day. It reuses the memory of into, which may be nil.
func (d StoredDay) Intervals(into []metering.Interval, zone *time.Location) ([]metering.Interval, error) {
	return packed.DecodeInto(into, d.packed, zone)
}

// DayQuery picks days of one curve.
type DayQuery struct {
	Curve       metering.Curve
	First, Last metering.Date
	// ElideComplete leaves out the intervals of days that have them all.
	ElideComplete bool
	// KeepDecimal makes an exception of the days that are not in whole kWh, which alone can have further channels.
	KeepDecimal bool
}

// StoredDays returns each meter's days, in order.
func (s Reports) StoredDays(ctx context.Context, meters []metering.Meter, query DayQuery) (map[string][]StoredDay, error) {
	return s.read(ctx).storedDays(meters, query)
}

func (c conn) storedDays(meters []metering.Meter, query DayQuery) (map[string][]StoredDay, error) {
	column := "packed"
	if query.ElideComplete && query.KeepDecimal {
		column = "CASE WHEN complete_at = 0 OR " + c.packedAsDecimal() + " THEN packed END"
	} else if query.ElideComplete {
		column = "CASE WHEN complete_at = 0 THEN packed END"
	}
	w := ofMeters("meter_id", meters)
	w.add("period = ? AND kind = ? AND day BETWEEN ? AND ?",
		query.Curve.Period, query.Curve.Kind, int64(query.First), int64(query.Last))
	return byMeter(c, func(row scanner) (id string, day StoredDay, err error) {
		err = row.Scan(&id, &day.Day, &day.packed)
		return id, day, err
	}, `SELECT meter_id, day, `+column+` FROM curve_days WHERE `+w.String()+` ORDER BY meter_id, day`, w.args...)
}

// packedAsDecimal is the condition that a row's first byte is not packed.WholeVersion.
func (c conn) packedAsDecimal() string {
	if c.postgres {
		return fmt.Sprintf("get_byte(packed, 0) <> %d", packed.WholeVersion)
	}
	return fmt.Sprintf("substr(packed, 1, 1) <> x'%02x'", packed.WholeVersion)
}
