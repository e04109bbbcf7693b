package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"headend/internal/metering"
)

// plainCredentials is the form in which alternate credentials are sealed. A metering.Key would marshal masked.
type plainCredentials struct {
	LinkAddress  *uint16 `json:"link_address,omitempty"`
	PointAddress *uint16 `json:"point_address,omitempty"`
	ReadKey      *uint32 `json:"read_key,omitempty"`
	WriteKey     *uint32 `json:"write_key,omitempty"`
}

func alternateLabel(meterID string) string  { return "fallback of meter " + meterID }
func replacedLabel(commandID string) string { return "keys replaced by command " + commandID }

func (c conn) alternate(meterID string) (f metering.AlternateCredentials, err error) {
	var sealed []byte
	err = c.row(`SELECT sealed, since FROM fallbacks WHERE meter_id = ?`, meterID).Scan(&sealed, instant{&f.Since})
	if errors.Is(err, sql.ErrNoRows) {
		return f, nil
	} else if err != nil {
		return f, err
	}
	text, err := c.secrets.Unseal(alternateLabel(meterID), sealed)
	var plain plainCredentials
	if err == nil {
		err = json.Unmarshal(text, &plain)
	}
	f.Credentials = metering.Credentials{
		LinkAddress: plain.LinkAddress, PointAddress: plain.PointAddress, ReadKey: (*metering.Key)(plain.ReadKey),
		WriteKey: (*metering.Key)(plain.WriteKey),
	}
	return f, err
}

func (c conn) setAlternate(meterID string, f metering.AlternateCredentials) error {
	if f.Credentials == (metering.Credentials{}) {
		return c.exec(`DELETE FROM fallbacks WHERE meter_id = ?`, meterID)
	}
	plain := plainCredentials{LinkAddress: f.LinkAddress, PointAddress: f.PointAddress, ReadKey: (*uint32)(f.ReadKey),
		WriteKey: (*uint32)(f.WriteKey)}
	return c.exec(`INSERT INTO fallbacks (meter_id, sealed, since) VALUES (?, ?, ?)
		ON CONFLICT (meter_id) DO UPDATE SET sealed = excluded.sealed, since = excluded.since`,
		meterID, c.secrets.Seal(alternateLabel(meterID), []byte(jsonText(plain))), millis(f.Since))
}

// saveAccess stores a change to a meter's addresses or keys, which a command has confirmed or is about to make.
func (c conn) saveAccess(command metering.Command, update *metering.AccessUpdate) error {
	if update == nil {
		return nil
	}
	before, err := c.lockMeter(command.Meter)
	if err != nil {
		return err
	}
	after := before.With(update.Proven)
	err = c.exec(`UPDATE meters SET link_address = ?, point_address = ?, sealed_keys = ? WHERE id = ?`,
		int64(after.LinkAddress), int64(after.PointAddress), c.sealKeys(keysLabel(after.ID), after.Keys), after.ID)
	if err == nil && update.Replaced != nil {
		err = c.exec(`INSERT INTO replaced_keys (command_id, meter_id, sealed_keys) VALUES (?, ?, ?)
			ON CONFLICT (command_id) DO UPDATE SET sealed_keys = excluded.sealed_keys`,
			command.ID, after.ID, c.sealKeys(replacedLabel(command.ID), *update.Replaced))
	}
	if err == nil && after.LinkAddress != before.LinkAddress {
		err = c.moveOtherPoints(before, after.LinkAddress)
	}
	if err == nil && update.MovesRecorder {
		err = c.setAlternateOfOtherPoints(after, update.Alternate)
	}
	if err != nil {
		return err
	}
	return c.setAlternate(after.ID, update.Alternate)
}

// eachOtherPoint visits the other meters on the same recorder, and stores their alternate credentials as visit leaves
// them.
func (c conn) eachOtherPoint(meter metering.Meter, visit func(id string, f *metering.AlternateCredentials) error) error {
	ids, err := collect(c, scanValue[string], `SELECT id FROM meters
		WHERE line_id = ? AND link_address = ? AND address = '' AND id <> ? AND removed_at = 0`,
		meter.LineID, int64(meter.LinkAddress), meter.ID)
	if err != nil {
		return err
	}
	for _, id := range ids {
		f, err := c.alternate(id)
		if err == nil {
			err = visit(id, &f)
		}
		if err == nil {
			err = c.setAlternate(id, f)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c conn) setAlternateOfOtherPoints(meter metering.Meter, moving metering.AlternateCredentials) error {
	return c.eachOtherPoint(meter, func(_ string, f *metering.AlternateCredentials) error {
		f.LinkAddress, f.Since = moving.LinkAddress, moving.Since
		return nil
	})
}

// moveOtherPoints gives the recorder's other meters its new link address. They keep the old one as an alternate,
// since none of them has answered at the new one yet.
func (c conn) moveOtherPoints(meter metering.Meter, to uint16) error {
	return c.eachOtherPoint(meter, func(id string, f *metering.AlternateCredentials) error {
		if f.LinkAddress == nil || *f.LinkAddress != to {
			return nil
		}
		f.LinkAddress = &meter.LinkAddress
		return c.exec(`UPDATE meters SET link_address = ? WHERE id = ?`, int64(to), id)
	})
}

// ReplacedKeys returns the keys that were on record when a command changed them.
func (s Queue) ReplacedKeys(ctx context.Context, commandID string) (metering.Keys, error) {
	var sealed []byte
	if err := s.read(ctx).row(`SELECT sealed_keys FROM replaced_keys
		WHERE command_id = ?`, commandID).Scan(&sealed); err != nil {
		return metering.Keys{}, orNotFound(err, "key replaced by command", commandID)
	}
	return s.unsealKeys(replacedLabel(commandID), sealed)
}
