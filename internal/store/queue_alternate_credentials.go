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

// Alternate returns a meter's alternate credentials, which are empty if it has none.
func (tx *Tx) Alternate(meterID string) (f metering.AlternateCredentials, err error) {
	var sealed []byte
	err = tx.row(`SELECT sealed, since FROM fallbacks WHERE meter_id = ?`, meterID).Scan(&sealed, instant{&f.Since})
	if errors.Is(err, sql.ErrNoRows) {
		return f, nil
	} else if err != nil {
		return f, err
	}
	text, err := tx.secrets.Unseal(alternateLabel(meterID), sealed)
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

// PutAlternate replaces a meter's alternate credentials.
func (tx *Tx) PutAlternate(meterID string, f metering.AlternateCredentials) error {
	if f.Credentials == (metering.Credentials{}) {
		return tx.exec(`DELETE FROM fallbacks WHERE meter_id = ?`, meterID)
	}
	plain := plainCredentials{LinkAddress: f.LinkAddress, PointAddress: f.PointAddress, ReadKey: (*uint32)(f.ReadKey),
		WriteKey: (*uint32)(f.WriteKey)}
	return tx.exec(`INSERT INTO fallbacks (meter_id, sealed, since) VALUES (?, ?, ?)
		ON CONFLICT (meter_id) DO UPDATE SET sealed = excluded.sealed, since = excluded.since`,
		meterID, tx.secrets.Seal(alternateLabel(meterID), []byte(jsonText(plain))), millis(f.Since))
}

// PutCredentials stores a meter's link address, point address, read key and write key.
func (tx *Tx) PutCredentials(m metering.Meter) error {
	return tx.exec(`UPDATE meters SET link_address = ?, point_address = ?, sealed_keys = ? WHERE id = ?`,
		int64(m.LinkAddress), int64(m.PointAddress), tx.sealKeys(keysLabel(m.ID), m.Keys), m.ID)
}

// PutLinkAddress stores a meter's link address alone.
func (tx *Tx) PutLinkAddress(meterID string, link uint16) error {
	return tx.exec(`UPDATE meters SET link_address = ? WHERE id = ?`, int64(link), meterID)
}

// PutReplacedKeys keeps the keys that a command is about to replace, so that it can be reverted.
func (tx *Tx) PutReplacedKeys(command metering.Command, keys metering.Keys) error {
	return tx.exec(`INSERT INTO replaced_keys (command_id, meter_id, sealed_keys) VALUES (?, ?, ?)
		ON CONFLICT (command_id) DO UPDATE SET sealed_keys = excluded.sealed_keys`,
		command.ID, command.Meter, tx.sealKeys(replacedLabel(command.ID), keys))
}

// OtherPoints returns the ids of the other meters in service on a meter's recorder.
func (tx *Tx) OtherPoints(meter metering.Meter) ([]string, error) {
	return collect(tx.conn, scanValue[string], `SELECT id FROM meters
		WHERE line_id = ? AND link_address = ? AND address = '' AND id <> ? AND removed_at = 0`,
		meter.LineID, int64(meter.LinkAddress), meter.ID)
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
