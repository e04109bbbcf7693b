package store

import (
	"cmp"
	"database/sql"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// applySwap stores a meter's swaps, and holds what is stored of the new equipment to one of them.
// With no date nothing is withdrawn: it gets findings, and a person decides by giving the date.
func (c conn) applySwap(meter metering.Meter, swap metering.Swap) (withdrawn metering.StoredReadings, err error) {
	if err := c.exec(`UPDATE meters SET swaps = ? WHERE id = ?`, listText(meter.Swaps), meter.ID); err != nil {
		return withdrawn, err
	}
	var changed, lost []metering.Date
	err = c.eachCurveDay(meter, func(row curveDay) error {
		if row.serial != swap.Serial || row.arrivedAt.Before(swap.NewFirstAnswer) {
			return nil
		}
		before := row
		err := c.applySwapToDay(meter, swap, &row)
		same := slices.EqualFunc(row.intervals, before.intervals, metering.Interval.Equal)
		if !same {
			lost = append(lost, row.day)
		}
		if !same || !row.doubts.Equal(before.doubts) {
			changed = append(changed, row.day, row.day+1)
		}
		return err
	})
	if err == nil {
		withdrawn, err = c.withdrawRecordsBefore(meter, swap)
	}
	if withdrawn.Days = len(slices.Compact(lost)); err == nil && withdrawn != (metering.StoredReadings{}) {
		err = cmp.Or(c.republish(meter.ID), c.exec(`UPDATE meters SET last_complete_day = (SELECT COALESCE(MAX(day), 0) FROM curve_days
			WHERE meter_id = ? AND kind = 'increment' AND period <> ? AND complete_at > 0) WHERE id = ?`, meter.ID, metering.Daily, meter.ID))
	}
	if slices.Sort(changed); err == nil {
		_, err = c.validateEach(meter, slices.Compact(changed), nil)
	}
	if err != nil {
		return withdrawn, err
	}
	return withdrawn, c.validateClosures(meter, `at > 0`)
}

// applySwapToDay leaves alone the old equipment's share of a day, and puts back what the new one wrongly replaced.
func (c conn) applySwapToDay(meter metering.Meter, swap metering.Swap, row *curveDay) error {
	old, err := c.shareBeforeSwap(meter, *row)
	if err != nil {
		return err
	}
	period, before := row.curve.Period, *row
	row.intervals, row.doubts = nil, row.doubts.Without(period.Held(row.intervals), metering.DoubtSwapUndated, metering.DoubtSpansSwap)
	var withdrawn []metering.Interval
	for _, interval := range before.intervals {
		was := metering.EndingIn(old, period.Span(interval.End))
		switch cause, doubted := swap.Doubt(row.curve, interval.End); {
		case slices.ContainsFunc(was, interval.Equal):
		case !swap.At.IsZero() && !interval.End.After(swap.At):
			withdrawn, row.intervals = append(withdrawn, interval), append(row.intervals, was...)
			row.doubts = row.doubts.Without(metering.Ranges{period.Span(interval.End)})
			continue
		case doubted:
			row.doubts = row.doubts.Add(cause, period.Span(interval.End))
		}
		row.intervals = append(row.intervals, interval)
	}
	if len(withdrawn) == 0 {
		if row.doubts.Equal(before.doubts) {
			return nil
		}
		return c.writeDoubts(meter, *row)
	}
	if err := c.addRevision(meter, before, reasonBeforeSwap, withdrawn); err != nil {
		return err
	}
	if len(row.intervals) == 0 {
		return c.exec(`DELETE FROM curve_days WHERE meter_id = ? AND period = ? AND kind = ? AND day = ?`, meter.ID, period, row.curve.Kind, int64(row.day))
	}
	if len(row.intervals) < len(before.intervals) {
		row.completeAt = time.Time{}
	}
	if slices.EqualFunc(row.intervals, old, metering.Interval.Equal) {
		row.serial, row.arrivedAt = swap.OldSerial, swap.OldLastAnswer
	}
	return c.writeDay(meter, row)
}

// shareBeforeSwap gives a day as it stood when its present equipment first wrote to it.
func (c conn) shareBeforeSwap(meter metering.Meter, row curveDay) ([]metering.Interval, error) {
	var data []byte
	err := c.row(`SELECT packed FROM curve_revisions WHERE meter_id = ? AND period = ? AND kind = ? AND day = ? AND reason = ? AND time_zone = ?
		AND serial <> ? ORDER BY seq DESC LIMIT 1`,
		meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), reasonMeterSwapped, meter.TimeZone, row.serial).Scan(&data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return packed.Decode(data, meter.Zone())
}

// withdrawRecordsBefore supersedes the new equipment's closures and events from before a
// swap's date, and counts them. A closure that one of them had replaced is current again.
func (c conn) withdrawRecordsBefore(meter metering.Meter, swap metering.Swap) (withdrawn metering.StoredReadings, err error) {
	const early = `meter_id = ? AND serial = ? AND arrived_at >= ? AND at > 0 AND at <= ?`
	args := []any{meter.ID, swap.Serial, millis(swap.NewFirstAnswer), millis(swap.At)}
	closures, err := recordRows[metering.Billing](c, "billing", early, args...)
	if err != nil {
		return withdrawn, err
	}
	for _, row := range closures {
		if err := cmp.Or(c.supersede("billing", row.seq), c.reconcileFindings(meter.ID, closureSubject(row.body), nil)); err != nil {
			return withdrawn, err
		}
		err := c.exec(`UPDATE billing SET replaced_at = 0 WHERE seq = (SELECT MAX(seq) FROM billing WHERE meter_id = ? AND identity = ? AND serial <> ?)`,
			meter.ID, row.identity, swap.Serial)
		if err != nil {
			return withdrawn, err
		}
	}
	withdrawn.BillingPeriods = len(closures)
	withdrawn.Events, err = c.count(`UPDATE events SET replaced_at = ? WHERE replaced_at = 0 AND `+early, append([]any{millis(c.now())}, args...)...)
	return withdrawn, err
}
