package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// SwapRequest accepts a swap of a meter's equipment, or gives an earlier swap its date.
type SwapRequest struct {
	Meter string
	// Serial, if given, must be the new equipment's.
	Serial string
	// At is zero if the time is not known.
	At time.Time
	// Agreed, if set, is the digest of the only withdrawal that the request may make.
	Agreed *string
}

// AcceptSwap makes the meter's SeenSerial its own. If no other number has been seen, it dates a swap that was accepted
// before, and returns what that withdraws. With store.ErrNotAgreed, it returns what it would have withdrawn.
func AcceptSwap(ctx context.Context, db *store.Store, request SwapRequest) (total metering.WithdrawnTotal, err error) {
	err = db.Update(ctx, func(tx *store.Tx) error {
		total = metering.WithdrawnTotal{}
		withdrawn, err := acceptSwap(tx, request)
		if err != nil || withdrawn == (metering.StoredReadings{}) {
			return err
		}
		digest, err := json.Marshal(withdrawn)
		total = metering.WithdrawnTotal{StoredReadings: withdrawn, Meters: 1, Digest: string(digest)}
		if request.Agreed != nil && *request.Agreed != total.Digest {
			return store.ErrNotAgreed
		}
		return err
	})
	return total, err
}

func acceptSwap(tx *store.Tx, request SwapRequest) (withdrawn metering.StoredReadings, err error) {
	seenAt, err := tx.SeenSerialSince(request.Meter)
	if err != nil {
		return withdrawn, err
	}
	m, err := lockMeter(tx, request.Meter)
	if err != nil {
		return withdrawn, err
	}
	if err := m.recoverSwap(m.Serial); err != nil {
		return withdrawn, err
	}
	serial, seen := request.Serial, m.SeenSerial
	// toDate is the swap on record that the request names, or -1.
	toDate := slices.IndexFunc(m.Swaps, func(swap metering.Swap) bool { return swap.Serial == serial })
	if serial == "" || serial == m.Swaps.Latest().Serial {
		toDate = len(m.Swaps) - 1
	}
	accepts := seen != "" && (serial == "" || serial == seen)
	previous := m.Swaps.Latest()
	if !accepts {
		previous = m.Swaps[:max(toDate, 0)].Latest()
	}
	switch {
	case !request.At.IsZero() && request.At.Before(previous.At):
		err = metering.Invalid("at", "it cannot come before the previous swap, of %s",
			previous.At.In(m.Zone()).Format(time.RFC3339))
	case accepts:
		err = m.installEquipment(seen, cmp.Or(seenAt, tx.Now()), request.At)
	case toDate >= 0 && !request.At.IsZero():
		return m.dateSwap(toDate, request.At)
	case seen != "":
		err = metering.Errorf(metering.CodeConflict, "the serial number that answered for meter %q is %s, not %s",
			m.ID, seen, serial)
	default:
		err = metering.Errorf(metering.CodeConflict,
			"no other serial number has answered for meter %q; send it read_identity first", m.ID)
	}
	return withdrawn, err
}

// AdoptDiscovery saves the one meter in save as the equipment that a scan found.
func AdoptDiscovery(ctx context.Context, db *store.Store, found metering.Discovery, save store.MeterSave) error {
	id := save.Changes[0].ID
	return db.Update(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteDiscovery(found.ID); err != nil {
			return err
		}
		if _, err := tx.SaveMeters(save); err != nil {
			return err
		}
		if found.Finding == metering.FoundMoved {
			return tx.NoteMeterFound(id)
		}
		m, err := lockMeter(tx, id)
		if err != nil {
			return err
		}
		return m.installEquipment(found.Serial, found.SeenAt, time.Time{})
	})
}

// installEquipment gives the meter a serial number. If it had another, that is a swap.
func (m *lockedMeter) installEquipment(serial string, firstAnswer, at time.Time) error {
	if err := m.recoverSwap(cmp.Or(m.Serial, serial)); err != nil {
		return err
	}
	if err := m.tx.ResetEquipment(&m.Meter, serial); err != nil || !m.isOtherEquipment(serial) {
		return err
	}
	swap := metering.Swap{
		Serial: serial, OldSerial: m.Serial, At: at,
		OldLastAnswer: m.LastContact, NewFirstAnswer: firstAnswer.UTC().Truncate(time.Millisecond),
	}
	if err := m.tx.PutSwaps(m.ID, append(m.Swaps, swap)); err != nil {
		return err
	}
	// The summer time that an operator set was the old equipment's.
	return m.tx.ClearSummerTime(m.ID)
}

// dateSwap sets or corrects the time of one of the meter's swaps.
func (m *lockedMeter) dateSwap(which int, at time.Time) (withdrawn metering.StoredReadings, err error) {
	m.Swaps[which].At = at
	if withdrawn, err = m.applySwap(m.Swaps[which]); err != nil {
		return withdrawn, err
	}
	// Collection may now take what it had to leave out, and a command that is running has the old date.
	return withdrawn, m.tx.RestartCollection(&m.Meter)
}

// recoverSwap looks, in the serial numbers of what is stored, for a swap to this equipment that is not on record.
// Format 5 recorded no swaps, and nor does deleting a meter and saving it again.
func (m *lockedMeter) recoverSwap(serial string) (err error) {
	if serial == "" || m.Swaps.Latest().Serial == serial {
		return nil
	}
	old, err := m.tx.LastArrivalFromOther(m.ID, serial)
	if err != nil || old.Serial == "" {
		return err
	}
	first, err := m.tx.FirstArrivalSince(m.ID, serial, old.ArrivedAt)
	if err != nil {
		return err
	}
	swap := metering.Swap{
		Serial: serial, OldSerial: old.Serial,
		OldLastAnswer: old.ArrivedAt, NewFirstAnswer: cmp.Or(first, m.tx.Now().UTC().Truncate(time.Millisecond)),
	}
	m.Swaps = append(m.Swaps, swap)
	_, err = m.applySwap(swap)
	return err
}
