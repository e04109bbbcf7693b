package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
)

// AcceptSwap takes the serial number last seen at a meter's address as its own, from
// some time if that is given. With no other number seen, it dates a swap that was
// accepted before. If serial is given, it must be the new equipment's.
func (s *Store) AcceptSwap(ctx context.Context, id, serial string, at time.Time) error {
	return s.write(ctx, func(c conn) error {
		var seenAt time.Time
		err := c.row(`SELECT seen_at FROM meters m WHERE id = ? AND removed_at = 0`+c.forUpdate("m"), id).Scan(instant{&seenAt})
		if err != nil {
			return orNotFound(err, "meter", id)
		}
		meter, err := c.bareMeter(id)
		if err == nil {
			err = c.recoverSwap(&meter, meter.Serial)
		}
		earlier := slices.IndexFunc(meter.Swaps, func(swap metering.Swap) bool { return swap.Serial == serial })
		if serial == "" || serial == meter.Swaps.Latest().Serial {
			earlier = len(meter.Swaps) - 1
		}
		switch seen := meter.SeenSerial; {
		case err != nil:
			return err
		case seen != "" && (serial == "" || serial == seen):
			return c.installEquipment(id, seen, cmp.Or(seenAt, c.now()), at)
		case earlier >= 0 && !at.IsZero():
			return c.dateSwap(meter, earlier, at)
		case seen != "":
			return metering.Errorf(metering.CodeConflict, "the serial number that answered for meter %q is %s, not %s", id, seen, serial)
		}
		return metering.Errorf(metering.CodeConflict, "no other serial number has answered for meter %q; send it read_identity first", id)
	})
}

// installEquipment gives a meter a serial number. If it had another, that is a swap.
func (c conn) installEquipment(id, serial string, firstAnswer, at time.Time) error {
	meter, err := c.bareMeter(id)
	if err == nil {
		err = c.recoverSwap(&meter, cmp.Or(meter.Serial, serial))
	}
	if err == nil {
		err = c.forgetDevice(meter, serial)
	}
	if err != nil || meter.Serial == "" || serial == "" || serial == meter.Serial {
		return err
	}
	swap := metering.Swap{
		Serial: serial, OldSerial: meter.Serial, At: at,
		OldLastAnswer: meter.LastContact, NewFirstAnswer: firstAnswer.UTC().Truncate(time.Millisecond),
	}
	// The habit was the old equipment's.
	return c.exec(`UPDATE meters SET swaps = ?, summer_time = '' WHERE id = ?`, listText(append(meter.Swaps, swap)), id)
}

// dateSwap gives or corrects the time of a swap.
func (c conn) dateSwap(meter metering.Meter, which int, at time.Time) error {
	meter.Swaps[which].At = at
	if err := c.applySwap(meter, meter.Swaps[which]); err != nil {
		return err
	}
	// Collection may now take what it had to leave.
	return c.forgetRecollection(meter.ID)
}

// selectArrivals gives the serial number and the arrival of all that is stored of a meter. It takes the id five times.
const selectArrivals = `SELECT serial, arrived_at FROM curve_days WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM curve_revisions WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM billing WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM events WHERE meter_id = ?
	UNION ALL SELECT serial, read_at FROM snapshots WHERE meter_id = ?`

// recoverSwap finds a swap that is not on record, by the serial numbers of what is stored.
// Format 5 kept no record of one, and nor does deleting a meter and saving it again.
func (c conn) recoverSwap(meter *metering.Meter, serial string) error {
	if serial == "" {
		return nil
	}
	swap, ids := metering.Swap{Serial: serial}, slices.Repeat([]any{meter.ID}, 5)
	err := c.row(`SELECT serial, arrived_at FROM (`+selectArrivals+`) AS a WHERE serial NOT IN ('', ?) ORDER BY arrived_at DESC LIMIT 1`, append(ids, serial)...).
		Scan(&swap.OldSerial, instant{&swap.OldLastAnswer})
	if errors.Is(err, sql.ErrNoRows) || err == nil && meter.Swaps.Latest().Serial == serial {
		return nil
	} else if err != nil {
		return err
	}
	err = c.row(`SELECT COALESCE(MIN(arrived_at), ?) FROM (`+selectArrivals+`) AS a WHERE serial = ? AND arrived_at >= ?`,
		slices.Concat([]any{millis(c.now())}, ids, []any{serial, millis(swap.OldLastAnswer)})...).Scan(instant{&swap.NewFirstAnswer})
	if err != nil {
		return err
	}
	meter.Swaps = append(meter.Swaps, swap)
	return c.applySwap(*meter, swap)
}

// applySwap stores a meter's swaps, and holds what is stored of the new equipment to one of them.
// With no date nothing is withdrawn: it gets findings, and a person decides by giving the date.
func (c conn) applySwap(meter metering.Meter, swap metering.Swap) error {
	if err := c.exec(`UPDATE meters SET swaps = ? WHERE id = ?`, listText(meter.Swaps), meter.ID); err != nil {
		return err
	}
	var changed []metering.Date
	withdrew := false
	last := metering.DateOf(metering.Later(swap.NewFirstAnswer, c.now()).In(meter.Zone()))
	err := c.eachCurveDay(meter, 0, last, func(row curveDay) error {
		if row.serial != swap.Serial || row.arrivedAt.Before(swap.NewFirstAnswer) {
			return nil
		}
		before := row
		if err := c.applySwapToDay(meter, swap, &row); err != nil {
			return err
		}
		if !slices.EqualFunc(row.intervals, before.intervals, metering.Interval.Equal) || !row.doubts.Equal(before.doubts) {
			changed, withdrew = append(changed, row.day, row.day+1), withdrew || len(row.intervals) == 0
		}
		return nil
	})
	if err != nil {
		return err
	}
	records, err := c.withdrawRecordsBefore(meter, swap)
	if err == nil && (withdrew || records > 0) {
		err = c.republish(meter.ID)
	}
	if err != nil {
		return err
	}
	slices.Sort(changed)
	if _, err := c.validateEach(meter, slices.Compact(changed), nil); err != nil {
		return err
	}
	if err := c.exec(`UPDATE meters SET last_complete_day = (SELECT COALESCE(MAX(day), 0) FROM curve_days
		WHERE meter_id = ? AND kind = 'increment' AND period <> ? AND complete_at > 0) WHERE id = ?`, meter.ID, metering.Daily, meter.ID); err != nil {
		return err
	}
	return c.validateClosures(meter, `at > 0`)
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
	var packed []byte
	err := c.row(`SELECT packed FROM curve_revisions WHERE meter_id = ? AND period = ? AND kind = ? AND day = ? AND reason = ? AND time_zone = ?
		AND serial <> ? ORDER BY seq DESC LIMIT 1`,
		meter.ID, row.curve.Period, row.curve.Kind, int64(row.day), reasonMeterSwapped, meter.TimeZone, row.serial).Scan(&packed)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return unpack(packed, meter.Zone())
}

// withdrawRecordsBefore supersedes the new equipment's closures and events from before a
// swap's date, and counts them. A closure that one of them had replaced is current again.
func (c conn) withdrawRecordsBefore(meter metering.Meter, swap metering.Swap) (int, error) {
	const early = `meter_id = ? AND serial = ? AND arrived_at >= ? AND at > 0 AND at <= ?`
	args := []any{meter.ID, swap.Serial, millis(swap.NewFirstAnswer), millis(swap.At)}
	closures, err := recordRows[metering.Billing](c, "billing", early, args...)
	if err != nil {
		return 0, err
	}
	for _, row := range closures {
		if err := cmp.Or(c.supersede("billing", row.seq), c.reconcileFindings(meter.ID, closureSubject(row.body), nil)); err != nil {
			return 0, err
		}
		err := c.exec(`UPDATE billing SET replaced_at = 0 WHERE seq = (SELECT MAX(seq) FROM billing WHERE meter_id = ? AND identity = ? AND serial <> ?)`,
			meter.ID, row.identity, swap.Serial)
		if err != nil {
			return 0, err
		}
	}
	events, err := c.count(`UPDATE events SET replaced_at = ? WHERE replaced_at = 0 AND `+early, append([]any{millis(c.now())}, args...)...)
	return len(closures) + events, err
}
