package command

import (
	"context"
	"encoding/json"
	"errors"

	"headend/internal/metering"
)

// SessionCache holds the session that is open on a line, so that several commands for one meter can share it.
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

// open opens a session with the meter, unless one is open already, and checks its serial number. If another meter
// answers, it gives that contact with the error.
func (s *SessionCache) open(ctx context.Context, driver metering.Driver, meter *metering.Meter, access Access) (*metering.Contact, error) {
	if s.session == nil || s.access != access || !s.meter.SharesSessionWith(*meter) {
		if err := s.Close(ctx); err != nil {
			return nil, err
		}
		target := meter.Target()
		target.Writes = access == Writes
		if err := s.identify(ctx, driver, target, meter.Notes, access); err != nil {
			return nil, err
		}
		s.meter, s.access = *meter, access
	}
	if err := s.requireSerial(ctx, driver, meter, access); err != nil {
		return nil, err
	}
	contact := &metering.Contact{Serial: s.identity.Serial, Notes: meter.Notes, Seen: meter.Timekeeping.Seen}
	if contact.WrongSerial = metering.SerialsDiffer(contact.Serial, meter.Serial); contact.WrongSerial {
		_ = s.Close(ctx)
		return contact, metering.Errorf(metering.CodeWrongMeter,
			"serial number %s answered at %s on %s, where %s is on record, so nothing was read; check the line and the address, or if the meter was replaced, have an admin accept the swap",
			contact.Serial, driver.Describe(meter.Address), s.Wire.Address, meter.Serial)
	}
	return contact, nil
}

// requireSerial is for a meter that once gave its serial number and now does not, which may mean that it was replaced.
// Silence fails any command, and a refusal fails a write.
func (s *SessionCache) requireSerial(ctx context.Context, driver metering.Driver, meter *metering.Meter, access Access) error {
	switch refusal := s.identityRefusal; {
	case refusal == nil || meter.Serial == "":
		return nil
	case errors.Is(refusal, metering.ErrIgnored):
		s.drop()
		return refusal
	case access == Writes:
		_ = s.Close(ctx)
		return metering.Errorf(metering.CodeRefused,
			"%s on %s will not give its serial number, where %s is on record, so nothing was written; if the meter was replaced, delete it and save it again, which keeps its readings",
			driver.Describe(meter.Address), s.Wire.Address, meter.Serial)
	}
	return nil
}

// identify opens a session, and asks who has answered.
func (s *SessionCache) identify(
	ctx context.Context, driver metering.Driver, target metering.Target, notes json.RawMessage, access Access,
) error {
	s.unclosed = nil
	session, err := driver.Open(ctx, s.Wire, target, notes)
	if err != nil {
		return err
	}
	if access != Writes {
		s.unclosed = session
	}
	var identity metering.Identity
	if reader, able := session.(metering.IdentityReader); able {
		identity, err = reader.ReadIdentity(ctx)
		if err != nil && !metering.IsRefusal(err) && !errors.Is(err, metering.ErrIgnored) {
			return err
		}
	}
	s.session, s.meter, s.identity, s.identityRefusal = session, metering.Meter{}, identity, err
	return nil
}

// Close ends the open session, if there is one. It fails only if the line broke. A meter that ignores the close can
// still be opened again.
func (s *SessionCache) Close(ctx context.Context) error {
	session := s.session
	if s.drop(); session == nil {
		return nil
	}
	err := session.Close(ctx)
	if err == nil || ctx.Err() == nil {
		s.unclosed = nil
	}
	if metering.CodeOf(err) == metering.CodeNoConnection {
		return err
	}
	return nil
}

// CloseInterrupted tries to end a session that was interrupted. One that may have been
// writing is left open, since closing it would commit half a change.
func (s *SessionCache) CloseInterrupted(ctx context.Context) {
	if closer, able := s.unclosed.(metering.InterruptedCloser); able {
		_ = closer.CloseInterrupted(ctx)
	}
	s.session, s.unclosed = nil, nil
}

// commit ends the open session, and fails unless the meter confirmed that.
func (s *SessionCache) commit(ctx context.Context) error {
	session := s.session
	s.drop()
	return session.Close(ctx)
}

// drop forgets a session that a failure has left in an unknown state.
func (s *SessionCache) drop() { s.session = nil }
