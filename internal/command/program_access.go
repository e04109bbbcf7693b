package command

import (
	"cmp"
	"context"

	"headend/internal/metering"
	"headend/internal/settings"
)

// keyChanges finds which keys differ from those wanted. It logs in with a key to test it, and never reads one from the
// meter. It leaves a session open with the write key.
func (p programming) keyChanges(ctx context.Context) (changes []metering.SettingChange, err error) {
	read, write, opens := p.wanted.ReadKey, p.wanted.WriteKey, true
	if p.Alternate.ReadKey != nil || read != nil && *read == p.Meter.Keys.Read {
		err := p.open(ctx, Reads)
		if opens = err == nil; !opens && metering.CodeOf(err) != metering.CodeWrongKey {
			return nil, err
		}
		if err := p.open(ctx, Writes); err != nil {
			return nil, err
		}
	}
	if read != nil && (!opens || *read != p.Meter.Keys.Read) {
		changes = append(changes,
			metering.SettingChange{Setting: settings.ReadKey, From: metering.MaskedKey, To: metering.MaskedKey})
	}
	if write != nil && *write != *p.Meter.Keys.Write {
		changes = append(changes,
			metering.SettingChange{Setting: settings.WriteKey, From: metering.MaskedKey, To: metering.MaskedKey})
	}
	return changes, nil
}

// checkNewCredentials refuses an address that another meter has. It also refuses a key that equals the meter's other
// key, since a login would then not show which of them had changed.
func (p programming) checkNewCredentials(ctx context.Context, changing metering.Settings) error {
	keys := p.Meter.Keys
	moved := p.Meter.With(metering.Credentials{LinkAddress: changing.LinkAddress, PointAddress: changing.PointAddress})
	if changing.ReadKey != nil && *changing.ReadKey == *keys.Write ||
		changing.WriteKey != nil && *changing.WriteKey == keys.Read {
		return metering.Errorf(metering.CodeRefused,
			"nothing was written: a new key must differ from both keys on record, or a login could not tell them apart")
	}
	if moved.Address == p.Meter.Address {
		return nil
	}
	others, err := p.Store.MetersAt(ctx, moved.LineID, moved.LinkAddress)
	if err != nil {
		return err
	}
	for _, other := range others {
		if changing.LinkAddress != nil || other.PointAddress == moved.PointAddress {
			return metering.Errorf(metering.CodeRefused,
				"nothing was written: meter %q is on record at link address %d, point %d of this line; choose a free address",
				other.ID, other.LinkAddress, other.PointAddress)
		}
	}
	if changing.LinkAddress == nil {
		return nil
	}
	return p.checkAddressFree(ctx, moved)
}

// checkAddressFree calls the new link address, and refuses it if anything answers. Two recorders at one address could
// not be reached again.
func (p programming) checkAddressFree(ctx context.Context, moved metering.Meter) error {
	if err := p.Sessions.Close(ctx); err != nil {
		return err
	}
	wire := p.Sessions.Wire
	wire.Retries = min(wire.Retries, 1)
	other, err := p.Driver.Open(ctx, wire, metering.Target{Address: moved.Address, Keys: moved.Keys, Zone: moved.Zone()}, nil)
	switch code := metering.CodeOf(err); {
	case err == nil:
		_ = other.Close(ctx)
	case ctx.Err() != nil || code == metering.CodeNoConnection || code == metering.CodeInternal:
		return err
	case code == metering.CodeNoAnswer:
		return p.open(ctx, Writes)
	}
	return metering.Errorf(metering.CodeRefused,
		"nothing was written: a recorder already answers at link address %d on %s; choose a free address", moved.LinkAddress, wire.Address)
}

// storeAlternate adds the new addresses and keys to the alternate credentials. Those are stored before the write, so
// the meter can be reached however the write ends.
func (p programming) storeAlternate(changing metering.Settings) {
	sent := metering.Credentials{
		LinkAddress: changing.LinkAddress, PointAddress: changing.PointAddress, ReadKey: changing.ReadKey, WriteKey: changing.WriteKey,
	}
	if sent == (metering.Credentials{}) {
		return
	}
	if p.Meter.Keys.Read == *p.Meter.Keys.Write {
		// The record reads the meter with its write key, which is about to change.
		sent.ReadKey = cmp.Or(sent.ReadKey, sent.WriteKey)
	}
	f := p.Alternate
	p.setAlternate(metering.AlternateCredentials{Since: p.now(), Credentials: metering.Credentials{
		LinkAddress: cmp.Or(sent.LinkAddress, f.LinkAddress), PointAddress: cmp.Or(sent.PointAddress, f.PointAddress),
		ReadKey: cmp.Or(sent.ReadKey, f.ReadKey), WriteKey: cmp.Or(sent.WriteKey, f.WriteKey),
	}})
	update := p.accessUpdate()
	update.MovesRecorder = sent.LinkAddress != nil
	if p.result.State == NotWritten && cmp.Or(sent.ReadKey, sent.WriteKey) != nil {
		update.Replaced = new(p.Meter.Keys)
	}
}

// restoreAlternate undoes storeAlternate after a refusal. Credentials are sent last, so the meter cannot have taken
// them.
func (p programming) restoreAlternate(changing metering.Settings, earlier metering.AlternateCredentials) {
	if p.Alternate != earlier {
		p.setAlternate(earlier)
		p.accessUpdate().MovesRecorder = changing.LinkAddress != nil
	}
}
