package ingest

import (
	"headend/internal/metering"
	"headend/internal/store"
)

// SaveAccess stores a change to a meter's addresses or keys, which a command has confirmed or is about to make.
func SaveAccess(tx *store.Tx, command metering.Command, update *metering.AccessUpdate) error {
	if update == nil {
		return nil
	}
	before, err := tx.LockMeter(command.Meter)
	if err != nil {
		return err
	}
	after := before.With(update.Proven)
	err = tx.PutCredentials(after)
	if err == nil && update.Replaced != nil {
		err = tx.PutReplacedKeys(command, *update.Replaced)
	}
	if err == nil && after.LinkAddress != before.LinkAddress {
		err = moveOtherPoints(tx, before, after.LinkAddress)
	}
	if err == nil && update.MovesRecorder {
		err = editOtherPoints(tx, after, func(_ string, alternate *metering.AlternateCredentials) error {
			alternate.LinkAddress, alternate.Since = update.Alternate.LinkAddress, update.Alternate.Since
			return nil
		})
	}
	if err != nil {
		return err
	}
	return tx.PutAlternate(after.ID, update.Alternate)
}

// moveOtherPoints gives the recorder's other meters its new link address. They keep the old one as an alternate,
// since none of them has answered at the new one yet.
func moveOtherPoints(tx *store.Tx, meter metering.Meter, to uint16) error {
	return editOtherPoints(tx, meter, func(id string, alternate *metering.AlternateCredentials) error {
		if alternate.LinkAddress == nil || *alternate.LinkAddress != to {
			return nil
		}
		alternate.LinkAddress = &meter.LinkAddress
		return tx.PutLinkAddress(id, to)
	})
}

// editOtherPoints calls edit for each other meter on the same recorder, and stores the alternate credentials that it leaves.
func editOtherPoints(tx *store.Tx, meter metering.Meter, edit func(id string, _ *metering.AlternateCredentials) error) error {
	ids, err := tx.OtherPoints(meter)
	if err != nil {
		return err
	}
	for _, id := range ids {
		alternate, err := tx.Alternate(id)
		if err == nil {
			err = edit(id, &alternate)
		}
		if err == nil {
			err = tx.PutAlternate(id, alternate)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
