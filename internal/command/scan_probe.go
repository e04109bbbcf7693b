package command

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// probeResult is what a scan found at one measuring point.
type probeResult struct {
	// present is true if something answered. key is the one that opened it, if any did.
	present bool
	key     *metering.Key
	serial  string
}

func (s *scanner) tryLink(ctx context.Context, link uint16, points []uint16) ([]metering.Discovery, error) {
	onRecord, err := s.Store.MetersAt(ctx, s.Command.LineID, link)
	if err != nil {
		return nil, err
	}
	var found []metering.Discovery
	s.heard = false
	for i, point := range points {
		d := metering.Discovery{Line: s.Sessions.Wire.Address, LinkAddress: link, PointAddress: point}
		keys, known := s.keys, (*metering.Meter)(nil)
		if at := slices.IndexFunc(onRecord, func(m metering.Meter) bool { return m.PointAddress == point }); at >= 0 {
			known = &onRecord[at]
			keys, d.Meter = append([]metering.Key{known.Keys.Read}, keys...), known.ID
		}
		var got probeResult
		// A link address that is silent is so for all its points.
		if i == 0 || s.heard {
			target := metering.Target{Address: metering.Address{LinkAddress: link, PointAddress: point}, Zone: time.UTC}
			if got, err = s.tryPoint(ctx, target, keys); err != nil {
				return nil, err
			}
		}
		d.Serial, d.Key, d.SeenAt = got.serial, got.key, s.Sessions.Wire.Now().UTC()
		if err := s.classify(ctx, &d, known, got); err != nil {
			return nil, err
		}
		// A recorder that refuses a key may do so for any point, so is reported once.
		lockedAgain := d.Finding == metering.FoundLocked && known == nil && (len(found) > 0 || len(onRecord) > 0)
		if d.Finding != "" && !lockedAgain {
			found = append(found, d)
		}
	}
	return found, nil
}

func (s *scanner) tryPoint(ctx context.Context, target metering.Target, keys []metering.Key) (got probeResult, err error) {
	for i, key := range keys {
		if slices.Contains(keys[:i], key) {
			continue
		}
		if err := s.Sessions.Close(ctx); err != nil {
			return got, err
		}
		target.Keys.Read = key
		err := s.Sessions.identify(ctx, s.Driver, target, nil, Reads)
		switch code := metering.CodeOf(err); {
		case err == nil:
			return probeResult{present: true, key: &key, serial: s.Sessions.identity.Serial}, s.Sessions.Close(ctx)
		case ctx.Err() != nil || code == metering.CodeNoConnection || code == metering.CodeInternal:
			return got, err
		case code != metering.CodeWrongKey:
			return got, nil
		}
		got.present = true
	}
	return got, nil
}

func (s *scanner) classify(ctx context.Context, d *metering.Discovery, known *metering.Meter, got probeResult) error {
	switch {
	case !got.present && known != nil:
		d.Finding = metering.FoundSilent
	case !got.present:
	case got.key == nil:
		d.Finding = metering.FoundLocked
	case known != nil && (got.serial == "" || known.Serial == "" || known.Serial == got.serial):
		d.Finding = metering.FoundKnown
	case known != nil:
		d.Finding = metering.FoundSwapped
	default:
		d.Finding = metering.FoundNew
	}
	if got.serial == "" || d.Finding == metering.FoundKnown {
		return nil
	}
	elsewhere, err := s.Store.MetersWithSerial(ctx, got.serial)
	for _, meter := range elsewhere {
		if meter.PointAddress == d.PointAddress {
			d.Finding, d.Meter = metering.FoundMoved, meter.ID
		}
	}
	return err
}
