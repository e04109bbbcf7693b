package store

import (
	"context"

	"headend/internal/metering"
)

const (
	selectDeliveries = `SELECT seq, id, destination_id, status, attempts, failures, queued_at, due_at, log, body
		FROM deliveries`
	replayDeliveries = `UPDATE deliveries SET status = 'pending', failures = 0, queued_at = ?, due_at = ? WHERE `
)

// storedAttempt is an entry of a delivery's log as it is stored. Unlike a reply, it keeps the id of its error.
type storedAttempt struct {
	metering.DeliveryAttempt
	Translatable metering.Message `json:"translatable,omitzero"`
}

func logText(log []metering.DeliveryAttempt) string {
	stored := make([]storedAttempt, len(log))
	for i, attempt := range log {
		stored[i] = storedAttempt{attempt, attempt.Translatable}
	}
	return jsonText(stored)
}

func scanDelivery(row scanner) (d metering.NotificationDelivery, at position, err error) {
	var log []storedAttempt
	err = row.Scan(&at.Seq, &d.ID, &d.Destination, &d.Status, &d.Attempts, &d.Failures, instant{&d.QueuedAt},
		instant{&d.NextAttempt}, asJSON(&log), asJSON(&d.Notification))
	if command := d.Notification.Data.Command; command != nil {
		command.Result = metering.WithMeasures(command.Result)
	}
	d.Log = make([]metering.DeliveryAttempt, len(log))
	for i, stored := range log {
		d.Log[i] = stored.DeliveryAttempt
		d.Log[i].Translatable = stored.Translatable
	}
	return d, at, err
}

func deliveryCondition(filter metering.DeliveryFilter, created metering.Range) (w where) {
	w.match("destination_id", filter.Destination)
	w.match("meter_id", filter.Meter)
	w.match("status", string(filter.Status))
	w.match("type", string(filter.Type))
	w.within("created_at", created)
	return w
}

// Delivery returns one delivery.
func (s Outbox) Delivery(ctx context.Context, id string) (metering.NotificationDelivery, error) {
	delivery, _, err := scanDelivery(s.read(ctx).row(selectDeliveries+` WHERE id = ?`, id))
	return delivery, orNotFound(err, "delivery", id)
}

// DeliveryLog lists the deliveries, newest first. Created is the filter's span, resolved into instants.
func (s Outbox) DeliveryLog(
	ctx context.Context, filter metering.DeliveryFilter, created metering.Range, paging metering.Paging,
) (metering.Page[metering.NotificationDelivery], error) {
	list := listing[metering.NotificationDelivery]{query: selectDeliveries, where: deliveryCondition(filter, created),
		order: newestFirst("seq"), scan: scanDelivery}
	return list.page(s.read(ctx), paging)
}

// ReplayDelivery makes a delivery due now, whatever its status.
func (s Outbox) ReplayDelivery(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		var destination string
		if err := c.row(`SELECT destination_id FROM deliveries WHERE id = ?`, id).Scan(&destination); err != nil {
			return orNotFound(err, "delivery", id)
		}
		if err := c.resumeDestination(destination); err != nil {
			return err
		}
		return c.exec(replayDeliveries+`id = ?`, millis(c.now()), millis(c.now()), id)
	})
}

// ReplayDeliveries makes the deliveries that match due now, and counts them. Each chunk has its own transaction.
func (s Outbox) ReplayDeliveries(
	ctx context.Context, filter metering.DeliveryFilter, created metering.Range,
) (replayed int, err error) {
	list := listing[int64]{
		query: `SELECT seq FROM deliveries`, where: deliveryCondition(filter, created), order: bySeq("seq"),
		scan: func(row scanner) (int64, position, error) {
			seq, err := scanValue[int64](row)
			return seq, position{Seq: seq}, err
		},
	}
	for paging := (metering.Paging{Limit: chunkSize}); ; {
		page, err := list.page(s.read(ctx), paging)
		if err != nil || len(page.Items) == 0 {
			return replayed, err
		}
		err = s.write(ctx, func(c conn) error {
			c.signal(deliveriesTopic)
			// Only the first chunk resumes the destination, which may have answered 410 or asked for a pause since
			// then.
			if replayed == 0 {
				if err := c.resumeDestination(filter.Destination); err != nil {
					return err
				}
			}
			now := millis(c.now())
			return c.exec(replayDeliveries+`seq IN `+placeholders(len(page.Items)),
				append([]any{now, now}, arguments(page.Items)...)...)
		})
		if replayed, paging.Cursor = replayed+len(page.Items), page.Next; err != nil || page.Next == "" {
			return replayed, err
		}
	}
}
