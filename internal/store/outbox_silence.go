package store

import (
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// beginSilence notifies of a meter that did not answer at any time during a command that has ended.
func (n *notifier) beginSilence(command metering.Command) error {
	if !command.EndedUnanswered() || !n.subscribed.watchesSilence() {
		return nil
	}
	data := metering.NotificationData{Meter: command.Meter, Error: command.Error}
	err := n.row(`SELECT last_contact FROM meters WHERE id = ? AND removed_at = 0 AND last_contact < ?`,
		command.Meter, millis(command.NotBefore)).
		Scan(instant{&data.LastContact})
	if err == nil {
		err = n.change(`INSERT INTO silent_meters (meter_id, since) VALUES (?, ?) ON CONFLICT DO NOTHING`,
			command.Meter, millis(n.now()))
	}
	return n.queueIfFound(err, metering.MeterSilent, data)
}

func (n *notifier) endSilence(meterID string) error {
	if !n.subscribed.watchesSilence() {
		return nil
	}
	data := metering.NotificationData{Meter: meterID}
	err := n.row(`DELETE FROM silent_meters WHERE meter_id = ? RETURNING since`, meterID).Scan(instant{&data.SilentSince})
	return n.queueIfFound(err, metering.MeterBack, data)
}

func (n *notifier) queueIfFound(err error, topic metering.Topic, data metering.NotificationData) error {
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err == nil {
		n.queue(topic, data)
	}
	return err
}

// forgetUnwatchedSilence clears the list of silent meters if no destination subscribes to it. It is not kept up to date
// then.
func (c conn) forgetUnwatchedSilence() error {
	subscribed, err := c.subscribers()
	if err != nil || subscribed.watchesSilence() {
		return err
	}
	return c.exec(`DELETE FROM silent_meters`)
}
