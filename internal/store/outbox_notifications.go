package store

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// Ending is how a command ended. Cause is empty if it has no error.
type Ending struct {
	ID, Type string
	Status   metering.Status
	Cause    metering.Code
}

// txChanges is what a transaction has done that a destination may want to hear of.
// Noting it costs no SQL; announce acts on it before the commit.
type txChanges struct {
	commands []Ending
	// batches may have ended.
	batches []string
	// urgentJobs are the wake-ups that were queued for any node.
	urgentJobs []Wakeup
	answers    []Answer
}

// Answer says that a meter answered, and what it gave that was new or had changed.
type Answer struct {
	Meter   string
	Curves  []metering.CurveStretch
	Billing []metering.BillingMark
	Events  []metering.Event
}

// NoteAnswer has an answer's notifications queued when the transaction commits.
func (tx *Tx) NoteAnswer(answer Answer) { tx.changed.answers = append(tx.changed.answers, answer) }

// subscribers is the destinations of each topic.
type subscribers map[metering.Topic][]string

func (a subscribers) watchesSilence() bool {
	return len(a[metering.MeterSilent])+len(a[metering.MeterBack]) > 0
}

func (c conn) subscribers() (subscribers, error) {
	a := subscribers{}
	return a, c.each(func(row scanner) error {
		var id string
		var topics []metering.Topic
		err := row.Scan(&id, asJSON(&topics))
		for _, topic := range topics {
			a[topic] = append(a[topic], id)
		}
		return err
	}, `SELECT id, topics FROM destinations`)
}

// announcement turns one transaction's news into deliveries.
type announcement struct {
	conn
	audience subscribers
	rows     [][]any
}

// queueNotifications queues the notifications of the transaction that causes them. With
// no destination, it makes one query of an empty table.
func (c conn) queueNotifications(n *txChanges) (err error) {
	if len(n.answers)+len(n.commands)+len(n.batches) == 0 {
		return nil
	}
	a := announcement{conn: c}
	if a.audience, err = c.subscribers(); err != nil || len(a.audience) == 0 {
		return err
	}
	for _, part := range []func(*txChanges) error{a.readings, a.commands, a.batches} {
		if err := part(n); err != nil {
			return err
		}
	}
	if len(a.rows) > 0 {
		c.touch(deliveriesTopic)
	}
	return c.insertAll(`INSERT INTO deliveries (id, destination_id, type, meter_id, created_at, queued_at, due_at, body)`, a.rows, "")
}

func (a *announcement) tell(topic metering.Topic, data metering.NotificationData) {
	now := millis(a.now())
	for _, destination := range a.audience[topic] {
		notification := metering.Notification{ID: NewID(), Type: topic, Timestamp: time.UnixMilli(now).UTC(), Data: data}
		a.rows = append(a.rows, []any{notification.ID, destination, string(topic), data.Meter, now, now, now, jsonText(notification)})
	}
}

func (a *announcement) readings(n *txChanges) error {
	for _, answer := range n.answers {
		if err := a.noteAnswer(answer.Meter); err != nil {
			return err
		}
		if len(answer.Curves)+len(answer.Billing) > 0 {
			a.tell(metering.NewData, metering.NotificationData{Meter: answer.Meter, Curves: answer.Curves, Billing: answer.Billing})
		}
		for _, event := range answer.Events {
			a.tell(metering.MeterEvent, metering.NotificationData{Meter: answer.Meter, Event: &event})
		}
	}
	return nil
}

func (a *announcement) commands(n *txChanges) error {
	if len(a.audience[metering.CommandEnded])+len(a.audience[metering.BatchEnded]) == 0 && !a.audience.watchesSilence() {
		return nil
	}
	for endings := range slices.Chunk(n.commands, chunkSize) {
		ids := make([]string, len(endings))
		for i, ending := range endings {
			ids[i] = ending.ID
		}
		commands, err := collect(a.conn, withoutCursor(a.scanCommand), selectCommands+` WHERE id IN `+marks(len(ids))+` ORDER BY seq`, arguments(ids)...)
		if err != nil {
			return err
		}
		for _, command := range commands {
			a.tell(metering.CommandEnded, metering.NotificationData{Meter: command.Meter, Command: &command})
			if command.Batch != "" && !slices.Contains(n.batches, command.Batch) {
				n.batches = append(n.batches, command.Batch)
			}
			if err := a.noteSilence(command); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *announcement) batches(n *txChanges) error {
	if len(n.batches) == 0 || len(a.audience[metering.BatchEnded]) == 0 {
		return nil
	}
	// Two transactions that end a batch's last commands would each see the
	// other's as unfinished. They take turns, by a lock that nothing else holds for long.
	if a.postgres {
		if err := a.exec(`SELECT 1 FROM counters WHERE name = 'feed'` + a.forUpdate("counters")); err != nil {
			return err
		}
	}
	for _, id := range n.batches {
		ended, err := collect(a.conn, withoutCursor(a.scanBatch), selectBatches+` WHERE id = ? AND pending = 0
			AND NOT EXISTS (SELECT 1 FROM commands WHERE batch_id = ? AND status IN ('queued', 'running'))`, id, id)
		if err != nil {
			return err
		}
		for _, row := range ended {
			batch, err := a.counted(row)
			if err != nil {
				return err
			}
			a.tell(metering.BatchEnded, metering.NotificationData{Batch: &batch})
		}
	}
	return nil
}
