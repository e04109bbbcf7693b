package store

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// EndedCommand is how a command ended. Cause is empty if it has no error.
type EndedCommand struct {
	ID, Type string
	Status   metering.Status
	Cause    metering.Code
}

// txChanges lists what a transaction changed. Notifications are queued from it just before the commit.
type txChanges struct {
	commands []EndedCommand
	// batches are the ids of batches that may have ended.
	batches []string
	// urgentJobs are the wake-ups that were queued for any node.
	urgentJobs []Wakeup
	answers    []Answer
}

// Answer says that a meter answered, and what it gave that was new or had changed.
type Answer struct {
	Meter   string
	Curves  []metering.CurveRange
	Billing []metering.BillingRef
	Events  []metering.Event
}

// NoteAnswer has an answer's notifications queued when the transaction commits.
func (tx *Tx) NoteAnswer(answer Answer) { tx.changed.answers = append(tx.changed.answers, answer) }

// subscribers lists the ids of each topic's destinations.
type subscribers map[metering.Topic][]string

func (s subscribers) watchesSilence() bool {
	return len(s[metering.MeterSilent])+len(s[metering.MeterBack]) > 0
}

func (c conn) subscribers() (subscribers, error) {
	byTopic := subscribers{}
	return byTopic, c.each(func(row scanner) error {
		var id string
		var topics []metering.Topic
		err := row.Scan(&id, asJSON(&topics))
		for _, topic := range topics {
			byTopic[topic] = append(byTopic[topic], id)
		}
		return err
	}, `SELECT id, topics FROM destinations`)
}

// notifier turns one transaction's changes into rows of deliveries.
type notifier struct {
	conn
	subscribed subscribers
	rows       [][]any
}

// queueNotifications queues notifications in the transaction that causes them. With no destination, it costs one query
// of an empty table.
func (c conn) queueNotifications(changed *txChanges) (err error) {
	if len(changed.answers)+len(changed.commands)+len(changed.batches) == 0 {
		return nil
	}
	n := notifier{conn: c}
	if n.subscribed, err = c.subscribers(); err != nil || len(n.subscribed) == 0 {
		return err
	}
	for _, part := range []func(*txChanges) error{n.readings, n.commands, n.batches} {
		if err := part(changed); err != nil {
			return err
		}
	}
	if len(n.rows) > 0 {
		c.signal(deliveriesTopic)
	}
	return c.insertAll(`INSERT INTO deliveries (id, destination_id, type, meter_id, created_at, queued_at, due_at,
		body)`, n.rows, "")
}

func (n *notifier) queue(topic metering.Topic, data metering.NotificationData) {
	now := millis(n.now())
	for _, destination := range n.subscribed[topic] {
		notification := metering.Notification{ID: NewID(), Type: topic, Timestamp: time.UnixMilli(now).UTC(), Data: data}
		n.rows = append(n.rows, []any{notification.ID, destination, string(topic), data.Meter, now, now, now,
			jsonText(notification)})
	}
}

func (n *notifier) readings(changed *txChanges) error {
	for _, answer := range changed.answers {
		if err := n.endSilence(answer.Meter); err != nil {
			return err
		}
		if len(answer.Curves)+len(answer.Billing) > 0 {
			n.queue(metering.NewData, metering.NotificationData{Meter: answer.Meter, Curves: answer.Curves,
				Billing: answer.Billing})
		}
		for _, event := range answer.Events {
			n.queue(metering.MeterEvent, metering.NotificationData{Meter: answer.Meter, Event: &event})
		}
	}
	return nil
}

func (n *notifier) commands(changed *txChanges) error {
	if len(n.subscribed[metering.CommandEnded])+len(n.subscribed[metering.BatchEnded]) == 0 &&
		!n.subscribed.watchesSilence() {
		return nil
	}
	for endings := range slices.Chunk(changed.commands, chunkSize) {
		ids := make([]string, len(endings))
		for i, ending := range endings {
			ids[i] = ending.ID
		}
		commands, err := collect(n.conn, withoutCursor(n.scanCommand), selectCommands+`
			WHERE id IN `+placeholders(len(ids))+` ORDER BY seq`, arguments(ids)...)
		if err != nil {
			return err
		}
		for _, command := range commands {
			n.queue(metering.CommandEnded, metering.NotificationData{Meter: command.Meter, Command: &command})
			if command.Batch != "" && !slices.Contains(changed.batches, command.Batch) {
				changed.batches = append(changed.batches, command.Batch)
			}
			if err := n.beginSilence(command); err != nil {
				return err
			}
		}
	}
	return nil
}

func (n *notifier) batches(changed *txChanges) error {
	if len(changed.batches) == 0 || len(n.subscribed[metering.BatchEnded]) == 0 {
		return nil
	}
	// Two transactions that end a batch's last commands would each see the other's as unfinished, and neither would
	// notify. They take turns by locking this row, which PostgreSQL uses for nothing else.
	if n.postgres {
		if err := n.exec(`SELECT 1 FROM counters WHERE name = 'feed'` + n.forUpdate("counters")); err != nil {
			return err
		}
	}
	for _, id := range changed.batches {
		ended, err := collect(n.conn, withoutCursor(n.scanBatch), selectBatches+` WHERE id = ? AND pending = 0
			AND NOT EXISTS (SELECT 1 FROM commands WHERE batch_id = ? AND status IN ('queued', 'running'))`, id, id)
		if err != nil {
			return err
		}
		for _, row := range ended {
			batch, err := n.withCounts(row)
			if err != nil {
				return err
			}
			n.queue(metering.BatchEnded, metering.NotificationData{Batch: &batch})
		}
	}
	return nil
}
