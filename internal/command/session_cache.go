package command

import (
	"context"
	"encoding/json"
	"errors"

	"headend/internal/metering"
)

// SessionCache is the meter that is open on a line, if any is. It lets one
// session serve several commands in a row.
type SessionCache struct {
	Wire metering.Wire

	session  metering.Session
	meter    metering.Meter
	access   Access
	identity metering.Identity
	// identityRefusal is why the meter has no identity to show.
	identityRefusal error
	// unclosed is the session opened last, if it only reads and has not been closed.
	unclosed metering.Session
}

// open makes the meter the open one, and checks its serial number. It gives
// the contact, even when that is with the wrong meter.
func (d *SessionCache) open(ctx context.Context, driver metering.Driver, meter *metering.Meter, access Access) (*metering.Contact, error) {
	if d.session == nil || d.access != access || !d.meter.ReachedAs(*meter) {
		if err := d.Close(ctx); err != nil {
			return nil, err
		}
		target := meter.Target()
		target.Writes = access == Writes
		if err := d.identify(ctx, driver, target, meter.Notes, access); err != nil {
			return nil, err
		}
		d.meter, d.access = *meter, access
	}
	if err := d.unchecked(ctx, driver, meter, access); err != nil {
		return nil, err
	}
	contact := &metering.Contact{Serial: d.identity.Serial, Notes: meter.Notes, Seen: meter.Timekeeping.Seen}
	if contact.Wrong = contact.Serial != "" && meter.Serial != "" && contact.Serial != meter.Serial; contact.Wrong {
		_ = d.Close(ctx)
		return contact, metering.Errorf(metering.CodeWrongMeter,
			"serial number %s answered at %s on %s, where %s is on record, so nothing was read; check the line and the address, or if the meter was replaced, have an admin accept the swap",
			contact.Serial, driver.Describe(meter.Address), d.Wire.Address, meter.Serial)
	}
	return contact, nil
}

// unchecked stops at a meter that once gave its serial number and now does not, as another in its place may not.
func (d *SessionCache) unchecked(ctx context.Context, driver metering.Driver, meter *metering.Meter, access Access) error {
	switch refusal := d.identityRefusal; {
	case refusal == nil || meter.Serial == "":
		return nil
	case errors.Is(refusal, metering.ErrIgnored):
		d.drop()
		return refusal
	case access == Writes:
		_ = d.Close(ctx)
		return metering.Errorf(metering.CodeRefused,
			"%s on %s will not give its serial number, where %s is on record, so nothing was written; if the meter was replaced, delete it and save it again, which keeps its readings",
			driver.Describe(meter.Address), d.Wire.Address, meter.Serial)
	}
	return nil
}

// identify opens a session, and asks who has answered.
func (d *SessionCache) identify(ctx context.Context, driver metering.Driver, target metering.Target, notes json.RawMessage, access Access) error {
	d.unclosed = nil
	session, err := driver.Open(ctx, d.Wire, target, notes)
	if err != nil {
		return err
	}
	if access != Writes {
		d.unclosed = session
	}
	var identity metering.Identity
	if reader, able := session.(metering.IdentityReader); able {
		if identity, err = reader.ReadIdentity(ctx); err != nil && !metering.IsRefusal(err) && !errors.Is(err, metering.ErrIgnored) {
			return err
		}
	}
	d.session, d.meter, d.identity, d.identityRefusal = session, metering.Meter{}, identity, err
	return nil
}

// Close ends the open session, if there is one. It fails only if the line
// broke: a meter that ignores the close takes the next opening all the same.
func (d *SessionCache) Close(ctx context.Context) error {
	session := d.session
	if d.drop(); session == nil {
		return nil
	}
	err := session.Close(ctx)
	if err == nil || ctx.Err() == nil {
		d.unclosed = nil
	}
	if metering.CodeOf(err) == metering.CodeNoConnection {
		return err
	}
	return nil
}

// CloseInterrupted tries to end a session that was interrupted. One that may have been
// writing is left open, since closing it would commit half a change.
func (d *SessionCache) CloseInterrupted(ctx context.Context) {
	if leaver, able := d.unclosed.(metering.InterruptedCloser); able {
		_ = leaver.CloseInterrupted(ctx)
	}
	d.session, d.unclosed = nil, nil
}

// commit ends the open session, and fails unless the meter confirmed that.
func (d *SessionCache) commit(ctx context.Context) error {
	session := d.session
	d.drop()
	return session.Close(ctx)
}

// drop forgets a session that a failure has left in an unknown state.
func (d *SessionCache) drop() { d.session = nil }
