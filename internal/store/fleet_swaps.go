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

// SwapOrder accepts or dates a swap.
type SwapOrder struct {
	Meter string
	// Serial, if given, must be the new equipment's.
	Serial string
	// At is zero if the time is not known.
	At time.Time
	// Agreed, if set, is the digest of the only withdrawal that the order may make.
	Agreed *string
}

// AcceptSwap takes the serial number last seen at a meter's address as its own. With no other
// number seen, it dates a swap that was accepted before, and gives what that withdraws.
func (s Fleet) AcceptSwap(ctx context.Context, order SwapOrder) (metering.WithdrawnTotal, error) {
	return writeValue(ctx, s.core, func(c conn) (withdrawn metering.WithdrawnTotal, err error) {
		if withdrawn.StoredReadings, err = c.acceptSwap(order); err != nil || withdrawn.StoredReadings == (metering.StoredReadings{}) {
			return withdrawn, err
		}
		if withdrawn.Meters, withdrawn.Digest = 1, jsonText(withdrawn.StoredReadings); order.Agreed != nil && *order.Agreed != withdrawn.Digest {
			err = ErrNotAgreed
		}
		return withdrawn, err
	})
}

func (c conn) acceptSwap(order SwapOrder) (withdrawn metering.StoredReadings, err error) {
	id, serial := order.Meter, order.Serial
	var seenAt time.Time
	if err := c.row(`SELECT seen_at FROM meters m WHERE id = ? AND removed_at = 0`+c.forUpdate("m"), id).Scan(instant{&seenAt}); err != nil {
		return withdrawn, orNotFound(err, "meter", id)
	}
	meter, err := c.bareMeter(id)
	if err == nil {
		err = c.recoverSwap(&meter, meter.Serial)
	}
	earlier := slices.IndexFunc(meter.Swaps, func(swap metering.Swap) bool { return swap.Serial == serial })
	if serial == "" || serial == meter.Swaps.Latest().Serial {
		earlier = len(meter.Swaps) - 1
	}
	accepts := meter.SeenSerial != "" && (serial == "" || serial == meter.SeenSerial)
	previous := meter.Swaps.Latest()
	if !accepts {
		previous = meter.Swaps[:max(earlier, 0)].Latest()
	}
	switch seen := meter.SeenSerial; {
	case err != nil:
	case !order.At.IsZero() && order.At.Before(previous.At):
		err = metering.Invalid("at", "it cannot come before the previous swap, of %s", previous.At.In(meter.Zone()).Format(time.RFC3339))
	case accepts:
		err = c.installEquipment(id, seen, cmp.Or(seenAt, c.now()), order.At)
	case earlier >= 0 && !order.At.IsZero():
		return c.dateSwap(meter, earlier, order.At)
	case seen != "":
		err = metering.Errorf(metering.CodeConflict, "the serial number that answered for meter %q is %s, not %s", id, seen, serial)
	default:
		err = metering.Errorf(metering.CodeConflict, "no other serial number has answered for meter %q; send it read_identity first", id)
	}
	return withdrawn, err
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
func (c conn) dateSwap(meter metering.Meter, which int, at time.Time) (withdrawn metering.StoredReadings, err error) {
	meter.Swaps[which].At = at
	if withdrawn, err = c.applySwap(meter, meter.Swaps[which]); err != nil {
		return withdrawn, err
	}
	// Collection may now take what it had to leave, and one that is running has the old date.
	return withdrawn, cmp.Or(c.forgetRecollection(meter.ID), c.restartCommands(meter))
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
	_, err = c.applySwap(*meter, swap)
	return err
}
