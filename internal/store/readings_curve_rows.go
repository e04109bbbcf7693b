package store

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// RevisionReason says why intervals became a revision.
type RevisionReason string

// The reasons that AddRevision takes. WithdrawReadings has its own.
const (
	ValueChanged  RevisionReason = "value_changed"
	MeterSwapped  RevisionReason = "meter_swapped"
	BeforeSwap    RevisionReason = "before_swap"
	TimeCorrected RevisionReason = "time_corrected"
)

// LastDay is later than any that a meter can name.
const LastDay metering.Date = math.MaxInt32

// CurveDay is one local day of one of a meter's curves: a row of curve_days.
type CurveDay struct {
	metering.CurveReading
	Date metering.Date
	metering.Provenance
	// CompleteAt is when the day first had all its intervals, or zero.
	CompleteAt time.Time
	// StampsChecked is false while the day has intervals whose summer bits were not compared with their dates, as in
	// format 5.
	StampsChecked bool
}

const (
	selectCurveDays = `SELECT period, kind, day, serial, arrived_at, complete_at, doubts, stamps_checked, packed
		FROM curve_days WHERE meter_id = ?`
	// anyCurve names every curve, which lets the primary key find some days of them all.
	anyCurve = `period IN (5, 15, 30, 60, 1440) AND kind IN ('increment', 'absolute')`
	// oneCurveDay takes a meter, a period, a kind and a day.
	oneCurveDay = `meter_id = ? AND period = ? AND kind = ? AND day = ?`
)

func scanCurveDay(row scanner, zone *time.Location) (day CurveDay, err error) {
	var data []byte
	err = row.Scan(&day.Curve.Period, &day.Curve.Kind, &day.Date, &day.Serial, instant{&day.ArrivedAt},
		instant{&day.CompleteAt}, asJSON(&day.Doubts), &day.StampsChecked, &data)
	if err == nil {
		day.Intervals, err = packed.Decode(data, zone)
	}
	return day, err
}

// CurveDay returns a stored day, or an empty one.
func (tx *Tx) CurveDay(m *metering.Meter, curve metering.Curve, date metering.Date) (CurveDay, error) {
	row := tx.row(selectCurveDays+` AND period = ? AND kind = ? AND day = ?`, m.ID, curve.Period, curve.Kind, int64(date))
	day, err := scanCurveDay(row, m.Zone())
	if errors.Is(err, sql.ErrNoRows) {
		return CurveDay{CurveReading: metering.CurveReading{Curve: curve}, Date: date}, nil
	}
	return day, err
}

// EachCurveDay visits a meter's days of all curves, oldest first. It holds a month of them at a time, and visit may
// write.
func (tx *Tx) EachCurveDay(m *metering.Meter, visit func(CurveDay) error) error {
	const daysAtOnce = 31
	dates, err := tx.DaysStored(m.ID, 0, LastDay)
	if err != nil {
		return err
	}
	for month := range slices.Chunk(dates, daysAtOnce) {
		days, err := collect(tx.conn, func(row scanner) (CurveDay, error) { return scanCurveDay(row, m.Zone()) },
			selectCurveDays+` AND `+anyCurve+` AND day BETWEEN ? AND ? ORDER BY day`,
			m.ID, int64(month[0]), int64(month[len(month)-1]))
		if err != nil {
			return err
		}
		for _, day := range days {
			if err := visit(day); err != nil {
				return err
			}
		}
	}
	return nil
}

// DaysStored returns the days, from first to last, on which a meter has any curve.
func (s Readings) DaysStored(ctx context.Context, meterID string, first, last metering.Date) ([]metering.Date, error) {
	return s.read(ctx).daysStored(meterID, first, last)
}

// DaysStored is Readings.DaysStored within a transaction.
func (tx *Tx) DaysStored(meterID string, first, last metering.Date) ([]metering.Date, error) {
	return tx.daysStored(meterID, first, last)
}

func (c conn) daysStored(meterID string, first, last metering.Date) ([]metering.Date, error) {
	return collect(c, scanValue[metering.Date], `SELECT DISTINCT day FROM curve_days
		WHERE meter_id = ? AND `+anyCurve+` AND day BETWEEN ? AND ? ORDER BY day`, meterID, int64(first), int64(last))
}

// CurveStretches returns the first and the last stored day of each of a meter's curves, within some days.
func (tx *Tx) CurveStretches(meterID string, first, last metering.Date) ([]metering.DayStretch, error) {
	return collect(tx.conn, func(row scanner) (w metering.DayStretch, err error) {
		err = row.Scan(&w.Curve.Period, &w.Curve.Kind, &w.First, &w.Last)
		return w, err
	}, `SELECT period, kind, MIN(day), MAX(day) FROM curve_days WHERE meter_id = ? AND day BETWEEN ? AND ?
		GROUP BY period, kind`,
		meterID, int64(first), int64(last))
}

// PutCurveDay adds or replaces a day, and puts it in the feed.
func (tx *Tx) PutCurveDay(m *metering.Meter, day CurveDay) error {
	feed, err := tx.nextInFeed()
	if err != nil {
		return err
	}
	return tx.exec(`INSERT INTO curve_days (meter_id, period, kind, day, serial, time_zone, arrived_at, complete_at, doubts,
		stamps_checked, feed, packed) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, `+feed+`, ?)
		ON CONFLICT (meter_id, period, kind, day) DO UPDATE SET serial = excluded.serial, arrived_at = excluded.arrived_at,
		complete_at = excluded.complete_at, doubts = excluded.doubts, stamps_checked = excluded.stamps_checked,
		feed = excluded.feed, packed = excluded.packed`,
		m.ID, day.Curve.Period, day.Curve.Kind, int64(day.Date), day.Serial, m.TimeZone, millis(day.ArrivedAt),
		millis(day.CompleteAt), listText(day.Doubts), day.StampsChecked, packed.Encode(day.Intervals))
}

// PutDoubts stores only a day's Doubts and StampsChecked. That is no change for the feed.
func (tx *Tx) PutDoubts(meterID string, day CurveDay) error {
	return tx.exec(`UPDATE curve_days SET doubts = ?, stamps_checked = ? WHERE `+oneCurveDay,
		listText(day.Doubts), day.StampsChecked, meterID, day.Curve.Period, day.Curve.Kind, int64(day.Date))
}

// DeleteCurveDay removes a day. The feed learns of that only through Republish.
func (tx *Tx) DeleteCurveDay(meterID string, day CurveDay) error {
	return tx.exec(`DELETE FROM curve_days WHERE `+oneCurveDay, meterID, day.Curve.Period, day.Curve.Kind, int64(day.Date))
}

// AddRevision keeps some intervals of a day as they were. With no intervals it does nothing.
func (tx *Tx) AddRevision(m *metering.Meter, day CurveDay, reason RevisionReason, intervals []metering.Interval) error {
	if len(intervals) == 0 {
		return nil
	}
	return tx.exec(`INSERT INTO curve_revisions (meter_id, period, kind, day, reason, serial, time_zone, arrived_at,
		replaced_at, packed)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, m.ID, day.Curve.Period, day.Curve.Kind, int64(day.Date), string(reason),
		day.Serial, m.TimeZone, millis(day.ArrivedAt), millis(tx.now()), packed.Encode(intervals))
}

// DayBeforeSwap returns a day's intervals as they were when its present equipment first wrote to it.
func (tx *Tx) DayBeforeSwap(m *metering.Meter, day CurveDay) ([]metering.Interval, error) {
	var data []byte
	err := tx.row(`SELECT packed FROM curve_revisions WHERE `+oneCurveDay+` AND reason = ? AND time_zone = ? AND serial <> ?
		ORDER BY seq DESC LIMIT 1`,
		m.ID, day.Curve.Period, day.Curve.Kind, int64(day.Date), string(MeterSwapped), m.TimeZone, day.Serial).Scan(&data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return packed.Decode(data, m.Zone())
}
