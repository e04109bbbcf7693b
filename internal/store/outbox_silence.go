package store

import (
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// noteSilence reports a meter that never answered in all the life of a command
// that has ended. One failed attempt would be too little: lines drop calls.
func (a *announcement) noteSilence(command metering.Command) error {
	cause := command.Error
	unanswered := cause != nil && (cause.Code == metering.CodeNoAnswer || cause.Code == metering.CodeNoConnection)
	if !unanswered || command.Status != metering.Expired && command.Status != metering.Failed || !a.audience.watchesSilence() {
		return nil
	}
	data := metering.NotificationData{Meter: command.Meter, Error: cause}
	err := a.row(`SELECT last_contact FROM meters WHERE id = ? AND removed_at = 0 AND last_contact < ?`, command.Meter, millis(command.NotBefore)).
		Scan(instant{&data.LastContact})
	if err == nil {
		err = a.change(`INSERT INTO silent_meters (meter_id, since) VALUES (?, ?) ON CONFLICT DO NOTHING`, command.Meter, millis(a.now()))
	}
	return a.tellIfFound(err, metering.MeterSilent, data)
}

func (a *announcement) noteAnswer(meterID string) error {
	if !a.audience.watchesSilence() {
		return nil
	}
	data := metering.NotificationData{Meter: meterID}
	err := a.row(`DELETE FROM silent_meters WHERE meter_id = ? RETURNING since`, meterID).Scan(instant{&data.SilentSince})
	return a.tellIfFound(err, metering.MeterBack, data)
}

func (a *announcement) tellIfFound(err error, topic metering.Topic, data metering.NotificationData) error {
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err == nil {
		a.tell(topic, data)
	}
	return err
}

// forgetUnwatchedSilence drops what would go stale, since silence is followed only while a destination wants it.
func (c conn) forgetUnwatchedSilence() error {
	audience, err := c.subscribers()
	if err != nil || audience.watchesSilence() {
		return err
	}
	return c.exec(`DELETE FROM silent_meters`)
}
