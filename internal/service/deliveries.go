package service

import (
	"cmp"
	"context"
	"slices"

	"headend/internal/metering"
)

var deliveryStatuses = []metering.DeliveryStatus{"", metering.DeliveryPending, metering.Delivered, metering.DeliveryFailed}

// checkDeliveryFilter gives the range that the filter's span means.
func (c Caller) checkDeliveryFilter(filter metering.DeliveryFilter) (metering.Range, error) {
	created, err := rangeOf(filter.Span, metering.MustZone(metering.DefaultZone))
	if !slices.Contains(deliveryStatuses, filter.Status) {
		err = metering.Invalid("status", "use pending, delivered or failed")
	}
	if filter.Type != "" && isNoTopic(filter.Type) {
		err = metering.Invalid("type", "use one of %v", metering.Topics())
	}
	return created, cmp.Or(c.mayManageNotifications(), err, invalidField("meter", metering.CheckName(filter.Meter)))
}

// Delivery gives one delivery, with its attempts.
func (c Caller) Delivery(ctx context.Context, id string) (metering.NotificationDelivery, error) {
	if err := c.mayManageNotifications(); err != nil {
		return metering.NotificationDelivery{}, err
	}
	return c.store.Outbox.Delivery(ctx, id)
}

// Deliveries lists the delivery log, newest first.
func (c Caller) Deliveries(
	ctx context.Context, filter metering.DeliveryFilter, paging metering.Paging,
) (metering.Page[metering.NotificationDelivery], error) {
	created, err := c.checkDeliveryFilter(filter)
	if err != nil {
		return metering.Page[metering.NotificationDelivery]{}, err
	}
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.NotificationDelivery], error) {
		return c.store.Outbox.DeliveryLog(ctx, filter, created, paging)
	})
}

// ReplayDelivery sends a notification again, under the same id.
func (c Caller) ReplayDelivery(ctx context.Context, id string) (_ metering.NotificationDelivery, err error) {
	defer c.logEdit(ctx, &err, "replayed", "delivery", id)
	err = c.mayManageNotifications()
	if err == nil {
		err = c.store.Outbox.ReplayDelivery(ctx, id)
	}
	if err != nil {
		return metering.NotificationDelivery{}, err
	}
	return c.store.Outbox.Delivery(ctx, id)
}

// ReplayDeliveries sends again those of one destination that match.
func (c Caller) ReplayDeliveries(ctx context.Context, filter metering.DeliveryFilter) (replay metering.Replay, err error) {
	defer c.logEdit(ctx, &err, "replayed", "destination", filter.Destination)
	created, err := c.checkDeliveryFilter(filter)
	if err == nil {
		_, err = c.store.Outbox.Destination(ctx, filter.Destination)
	}
	if err == nil {
		replay.Replayed, err = c.store.Outbox.ReplayDeliveries(ctx, filter, created)
	}
	return replay, err
}
