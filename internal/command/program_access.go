package command

import (
	"cmp"
	"context"

	"headend/internal/metering"
	"headend/internal/settings"
)

// keyChanges tells keys by logging in with them, so that none is ever read
// from the meter. It leaves a session open with the write key.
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
		changes = append(changes, metering.SettingChange{Setting: settings.ReadKey, From: metering.MaskedKey, To: metering.MaskedKey})
	}
	if write != nil && *write != *p.Meter.Keys.Write {
		changes = append(changes, metering.SettingChange{Setting: settings.WriteKey, From: metering.MaskedKey, To: metering.MaskedKey})
	}
	return changes, nil
}

// checkAccess refuses a change after which this meter could not be told from
// another, or a login would not show which key is which.
func (p programming) checkAccess(ctx context.Context, changing metering.Settings) error {
	keys, moved := p.Meter.Keys, p.Meter.With(metering.Credentials{LinkAddress: changing.LinkAddress, PointAddress: changing.PointAddress})
	if changing.ReadKey != nil && *changing.ReadKey == *keys.Write || changing.WriteKey != nil && *changing.WriteKey == keys.Read {
		return metering.Errorf(metering.CodeRefused, "nothing was written: a new key must differ from both keys on record, or a login could not tell them apart")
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
			return metering.Errorf(metering.CodeRefused, "nothing was written: meter %q is on record at link address %d, point %d of this line; choose a free address",
				other.ID, other.LinkAddress, other.PointAddress)
		}
	}
	if changing.LinkAddress == nil {
		return nil
	}
	return p.checkSilent(ctx, moved)
}

// checkSilent calls the new link address, since two recorders at one address could not be reached to part them.
func (p programming) checkSilent(ctx context.Context, moved metering.Meter) error {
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
	return metering.Errorf(metering.CodeRefused, "nothing was written: a recorder already answers at link address %d on %s; choose a free address", moved.LinkAddress, wire.Address)
}

// expectAccess adds new addresses and keys to the fallback, which is stored before they are sent.
func (p programming) expectAccess(changing metering.Settings) {
	sent := metering.Credentials{LinkAddress: changing.LinkAddress, PointAddress: changing.PointAddress, ReadKey: changing.ReadKey, WriteKey: changing.WriteKey}
	if sent == (metering.Credentials{}) {
		return
	}
	if p.Meter.Keys.Read == *p.Meter.Keys.Write {
		// The record reads the meter with its write key, which is about to change.
		sent.ReadKey = cmp.Or(sent.ReadKey, sent.WriteKey)
	}
	f := p.Alternate
	p.setFallback(metering.AlternateCredentials{Since: p.now(), Credentials: metering.Credentials{
		LinkAddress: cmp.Or(sent.LinkAddress, f.LinkAddress), PointAddress: cmp.Or(sent.PointAddress, f.PointAddress),
		ReadKey: cmp.Or(sent.ReadKey, f.ReadKey), WriteKey: cmp.Or(sent.WriteKey, f.WriteKey),
	}})
	update := p.accessUpdate()
	update.MovesRecorder = sent.LinkAddress != nil
	if p.result.State == NotWritten && cmp.Or(sent.ReadKey, sent.WriteKey) != nil {
		update.Replaced = new(p.Meter.Keys)
	}
}

// withdrawAccess takes back what expectAccess stored. It is sent last, so after any refusal the meter does not have it.
func (p programming) withdrawAccess(changing metering.Settings, earlier metering.AlternateCredentials) {
	if p.Alternate != earlier {
		p.setFallback(earlier)
		p.accessUpdate().MovesRecorder = changing.LinkAddress != nil
	}
}
