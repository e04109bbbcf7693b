package store

import (
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

// source is the meter that readings came from, as it identified itself.
type source struct {
	meter  metering.Meter
	serial string
}

// curveDay is one row of curve_days.
type curveDay struct {
	curve                 metering.Curve
	day                   metering.Date
	serial                string
	arrivedAt, completeAt time.Time
	intervals             []metering.Interval
}

// saveCurve gives the days that the reading touches, as they now stand.
func (c conn) saveCurve(from source, reading metering.CurveReading) (days []curveDay, err error) {
	zone := from.meter.Zone()
	for rest := reading.Intervals; len(rest) > 0; {
		day := metering.DayOf(rest[0].End.In(zone))
		span, n := day.Range(zone), 1
		for n < len(rest) && span.Contains(rest[n].End) {
			n++
		}
		row := curveDay{curve: reading.Curve, day: day}
		if err := c.saveDay(from, &row, rest[:n]); err != nil {
			return nil, err
		}
		days, rest = append(days, row), rest[n:]
	}
	return days, nil
}

func (c conn) saveDay(from source, row *curveDay, fresh []metering.Interval) error {
	meter, zone := from.meter, from.meter.Zone()
	var packed []byte
	err := c.row(`SELECT serial, arrived_at, complete_at, packed FROM curve_days WHERE meter_id = ? AND period = ? AND kind = ? AND day = ?`,
		meter.ID, row.curve.Period, row.curve.Kind, int64(row.day)).Scan(&row.serial, instant{&row.arrivedAt}, instant{&row.completeAt}, &packed)
	if err == nil {
		row.intervals, err = unpack(packed, zone)
	}
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return err
	}
	merged, replaced, changed := mergeIntervals(row.intervals, fresh)
	if !changed {
		return nil
	}
	c.news.noteDay(row.curve, fresh, meter)
	reason := "value_changed"
	if row.serial != "" && from.serial != "" && row.serial != from.serial {
		// A row has one serial number, so the old meter's share is kept whole.
		reason, replaced = "meter_swapped", row.intervals
	}
	if len(replaced) > 0 {
		err := c.exec(`INSERT INTO curve_revisions (meter_id, period, kind, day, reason, serial, time_zone, arrived_at, replaced_at, packed)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), reason,
			row.serial, meter.TimeZone, millis(row.arrivedAt), millis(c.now()), pack(replaced))
		if err != nil {
			return err
		}
	}
	row.serial, row.intervals = from.serial, merged
	return c.writeDay(meter, row)
}

func (c conn) writeDay(meter metering.Meter, row *curveDay) error {
	if row.completeAt.IsZero() && len(row.curve.Period.Missing(row.day.Range(meter.Zone()), row.intervals)) == 0 {
		row.completeAt = c.now()
	}
	feed, err := c.nextInFeed()
	if err != nil {
		return err
	}
	return c.exec(`INSERT INTO curve_days (meter_id, period, kind, day, serial, time_zone, arrived_at, complete_at, feed, packed)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, `+feed+`, ?) ON CONFLICT (meter_id, period, kind, day) DO UPDATE SET serial = excluded.serial,
		arrived_at = excluded.arrived_at, complete_at = excluded.complete_at, feed = excluded.feed, packed = excluded.packed`,
		meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), row.serial, meter.TimeZone, millis(c.now()), millis(row.completeAt), pack(row.intervals))
}

// mergeIntervals lays fresh intervals over stored ones. Replaced are the stored
// ones that the fresh ones contradict.
func mergeIntervals(stored, fresh []metering.Interval) (merged, replaced []metering.Interval, changed bool) {
	if len(stored) == 0 {
		return fresh, nil, true
	}
	for _, interval := range fresh {
		for len(stored) > 0 && stored[0].End.Before(interval.End) {
			merged, stored = append(merged, stored[0]), stored[1:]
		}
		if len(stored) == 0 || !stored[0].End.Equal(interval.End) {
			merged, changed = append(merged, interval), true
			continue
		}
		old := stored[0]
		stored = stored[1:]
		if union, agree := unite(old, interval); agree {
			interval = union
		} else {
			replaced = append(replaced, old)
		}
		merged, changed = append(merged, interval), changed || !interval.Equal(old)
	}
	return append(merged, stored...), replaced, changed
}

// unite gives the channels of both readings of an interval, if those that they
// share are the same.
func unite(old, fresh metering.Interval) (union metering.Interval, agree bool) {
	for channel, value := range fresh.Values() {
		if earlier, sent := old.Get(channel); sent && earlier != value {
			return old, false
		}
		old.Set(channel, value)
	}
	return old, true
}
