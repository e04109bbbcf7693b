package store

import (
	"database/sql"
	"errors"
	"math"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// Why intervals became a revision.
const (
	reasonValueChanged  = "value_changed"
	reasonMeterSwapped  = "meter_swapped"
	reasonBeforeSwap    = "before_swap"
	reasonTimeCorrected = "time_corrected"
)

// lastDay is later than any that a meter can name.
const lastDay metering.Date = math.MaxInt32

// curveDay is one row of curve_days.
type curveDay struct {
	curve                 metering.Curve
	day                   metering.Date
	serial                string
	arrivedAt, completeAt time.Time
	intervals             []metering.Interval
	doubts                metering.Doubts
	stampsChecked         bool
	// hadGaps is set if the row was stored, and was not complete, when it was fetched.
	hadGaps bool
}

const selectCurveDays = `SELECT period, kind, day, serial, arrived_at, complete_at, doubts, stamps_checked, packed FROM curve_days WHERE meter_id = ?`

func scanCurveDay(from scanner, zone *time.Location) (row curveDay, err error) {
	var data []byte
	err = from.Scan(&row.curve.Period, &row.curve.Kind, &row.day, &row.serial, instant{&row.arrivedAt}, instant{&row.completeAt},
		asJSON(&row.doubts), &row.stampsChecked, &data)
	if err == nil {
		row.hadGaps = row.completeAt.IsZero()
		row.intervals, err = packed.Decode(data, zone)
	}
	return row, err
}

// curveDay gives a row, or an empty one if it is not stored.
func (c conn) curveDay(meter metering.Meter, curve metering.Curve, day metering.Date) (curveDay, error) {
	row, err := scanCurveDay(c.row(selectCurveDays+` AND period = ? AND kind = ? AND day = ?`, meter.ID, curve.Period, curve.Kind, int64(day)), meter.Zone())
	if errors.Is(err, sql.ErrNoRows) {
		return curveDay{curve: curve, day: day}, nil
	}
	return row, err
}

// eachCurveDay visits a meter's rows of all curves, oldest first. It holds a month
// of them at a time, and visit may write.
func (c conn) eachCurveDay(meter metering.Meter, visit func(curveDay) error) error {
	const daysAtOnce = 31
	days, err := c.daysStored(meter.ID, 0, lastDay)
	if err != nil {
		return err
	}
	for month := range slices.Chunk(days, daysAtOnce) {
		rows, err := collect(c, func(row scanner) (curveDay, error) { return scanCurveDay(row, meter.Zone()) },
			selectCurveDays+` AND `+anyCurve+` AND day BETWEEN ? AND ? ORDER BY day`, meter.ID, int64(month[0]), int64(month[len(month)-1]))
		if err != nil {
			return err
		}
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// anyCurve names every curve, which lets the primary key find some days of them all.
const anyCurve = `period IN (5, 15, 30, 60, 1440) AND kind IN ('increment', 'absolute')`

// daysStored gives the days, from one to another, on which a meter has any curve.
func (c conn) daysStored(meterID string, first, last metering.Date) ([]metering.Date, error) {
	return collect(c, scanValue[metering.Date], `SELECT DISTINCT day FROM curve_days WHERE meter_id = ? AND `+anyCurve+` AND day BETWEEN ? AND ? ORDER BY day`,
		meterID, int64(first), int64(last))
}

// curveStretches gives the first and the last day, between two, on which each of a meter's curves is stored.
func (c conn) curveStretches(meterID string, first, last metering.Date) ([]metering.Withdrawn, error) {
	return collect(c, func(row scanner) (w metering.Withdrawn, err error) {
		err = row.Scan(&w.Curve.Period, &w.Curve.Kind, &w.First, &w.Last)
		return w, err
	}, `SELECT period, kind, MIN(day), MAX(day) FROM curve_days WHERE meter_id = ? AND day BETWEEN ? AND ? GROUP BY period, kind`,
		meterID, int64(first), int64(last))
}

func (c conn) writeDay(meter metering.Meter, row *curveDay) error {
	if row.completeAt.IsZero() && len(row.curve.Period.Missing(row.day.Range(meter.Zone()), row.intervals)) == 0 {
		row.completeAt = c.now()
	}
	feed, err := c.nextInFeed()
	if err != nil {
		return err
	}
	return c.exec(`INSERT INTO curve_days (meter_id, period, kind, day, serial, time_zone, arrived_at, complete_at, doubts, stamps_checked, feed, packed)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, `+feed+`, ?) ON CONFLICT (meter_id, period, kind, day) DO UPDATE SET serial = excluded.serial,
		arrived_at = excluded.arrived_at, complete_at = excluded.complete_at, doubts = excluded.doubts, stamps_checked = excluded.stamps_checked,
		feed = excluded.feed, packed = excluded.packed`,
		meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), row.serial, meter.TimeZone, millis(row.arrivedAt), millis(row.completeAt),
		listText(row.doubts), row.stampsChecked, packed.Encode(row.intervals))
}

// writeDoubts is for a row whose intervals are as they were, which is no change for the feed.
func (c conn) writeDoubts(meter metering.Meter, row curveDay) error {
	return c.exec(`UPDATE curve_days SET doubts = ?, stamps_checked = ? WHERE meter_id = ? AND period = ? AND kind = ? AND day = ?`,
		listText(row.doubts), row.stampsChecked, meter.ID, row.curve.Period, row.curve.Kind, int64(row.day))
}

// addRevision keeps some of a row's intervals, if there are any, as they were.
func (c conn) addRevision(meter metering.Meter, row curveDay, reason string, intervals []metering.Interval) error {
	if len(intervals) == 0 {
		return nil
	}
	return c.exec(`INSERT INTO curve_revisions (meter_id, period, kind, day, reason, serial, time_zone, arrived_at, replaced_at, packed)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), reason,
		row.serial, meter.TimeZone, millis(row.arrivedAt), millis(c.now()), packed.Encode(intervals))
}
