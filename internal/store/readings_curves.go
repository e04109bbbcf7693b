package store

import (
	"context"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
	"headend/internal/store/sqldb"
)

const ofCurveDays = ` FROM curve_days WHERE meter_id = ? AND period = ? AND kind = ? AND day BETWEEN ? AND ? ORDER BY day`

func curveDayArguments(meter metering.Meter, curve metering.Curve, r metering.Range) []any {
	r = r.In(meter.Zone())
	return []any{meter.ID, curve.Period, curve.Kind, int64(metering.DateOf(r.From)), int64(metering.DayOf(r.To))}
}

// Intervals returns a page of the stored intervals that end in r, and the stretch of r that the page covers.
func (s Readings) Intervals(
	ctx context.Context, meter metering.Meter, curve metering.Curve, r metering.Range, paging metering.Paging,
) (metering.Page[metering.Interval], metering.Range, error) {
	page, zone := metering.Page[metering.Interval]{Items: []metering.Interval{}}, meter.Zone()
	if paging.Cursor != "" {
		after, err := parseCursor(paging.Cursor)
		if err != nil {
			return page, r, err
		}
		r.From = metering.Later(r.From, time.UnixMilli(after.Number).In(zone))
	}
	err := s.read(ctx).each(func(row scanner) error {
		var data []byte
		if err := row.Scan(&data); err != nil {
			return err
		}
		intervals, err := packed.Decode(data, zone)
		for _, interval := range intervals {
			if !r.Contains(interval.End) {
				continue
			}
			if len(page.Items) == paging.Limit {
				r.To = page.Items[paging.Limit-1].End
				page.Next = position{Number: millis(r.To)}.cursor()
				return sqldb.ErrStop
			}
			page.Items = append(page.Items, interval)
		}
		return err
	}, `SELECT packed`+ofCurveDays, curveDayArguments(meter, curve, r)...)
	return page, r, err
}

// Gaps returns the intervals that end in r and are not stored.
func (s Readings) Gaps(ctx context.Context, meter metering.Meter, curve metering.Curve, r metering.Range) (metering.Ranges, error) {
	zone := meter.Zone()
	r = curve.Period.Align(r.In(zone))
	var held metering.Ranges
	err := s.read(ctx).each(func(row scanner) error {
		var day metering.Date
		var data []byte
		if err := row.Scan(&day, &data); err != nil {
			return err
		}
		parts := metering.Ranges{day.Range(zone)}
		if data != nil {
			intervals, err := packed.Decode(data, zone)
			if err != nil {
				return err
			}
			parts = parts.Without(curve.Period.Missing(day.Range(zone), intervals))
		}
		for _, part := range parts {
			held = held.Add(part)
		}
		return nil
	}, `SELECT day, CASE WHEN complete_at = 0 THEN packed END`+ofCurveDays, curveDayArguments(meter, curve, r)...)
	return metering.Ranges{r}.Without(held), err
}

// Revisions lists what a meter's stored intervals once were, for the days that
// r touches, the latest change first.
func (s Readings) Revisions(
	ctx context.Context, meter metering.Meter, r metering.Range, paging metering.Paging,
) (metering.Page[metering.Revision], error) {
	list := listing[metering.Revision]{
		query: `SELECT seq, period, kind, reason, serial, time_zone, arrived_at, replaced_at, packed
			FROM curve_revisions`,
		order:    newestFirst("seq"),
		unpacked: func(v metering.Revision) int { return len(v.Intervals) * largestPage / MostIntervalsInAPageOfDays },
		scan: func(row scanner) (v metering.Revision, at position, err error) {
			var data []byte
			err = row.Scan(&at.Seq, &v.Period, &v.Kind, &v.Reason, &v.Serial, &v.TimeZone, instant{&v.ArrivedAt},
				instant{&v.ReplacedAt}, &data)
			if err == nil {
				v.Intervals, err = packed.Decode(data, metering.MustZone(v.TimeZone))
				v.Units = metering.ChannelsOf(v.Intervals)
			}
			return v, at, err
		},
	}
	list.where.add("meter_id = ? AND day BETWEEN ? AND ?",
		meter.ID, int64(metering.DateOf(r.From)), int64(metering.DayOf(r.To)))
	return list.page(s.read(ctx), paging)
}

// CurveExtents returns the load curves that are stored for a meter, the finest first.
func (s Readings) CurveExtents(ctx context.Context, meterID string) ([]metering.CurveExtent, error) {
	return collect(s.read(ctx), func(row scanner) (e metering.CurveExtent, err error) {
		err = row.Scan(&e.Period, &e.First, &e.Last)
		return e, err
	}, `SELECT period, MIN(day), MAX(day) FROM curve_days WHERE meter_id = ? AND kind = ? AND period <> ?
		GROUP BY period ORDER BY period`,
		meterID, metering.Increment, metering.Daily)
}
