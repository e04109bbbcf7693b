package service

import (
	"cmp"
	"context"
	"slices"

	"headend/internal/metering"
	"headend/internal/notify"
)

func (c Caller) mayManageNotifications() error {
	return c.requireRole(metering.Admin, "managing notifications")
}

// Destination gives one destination, without its secrets.
func (c Caller) Destination(ctx context.Context, id string) (metering.Destination, error) {
	if err := c.mayManageNotifications(); err != nil {
		return metering.Destination{}, err
	}
	return c.store.Outbox.Destination(ctx, id)
}

// Destinations lists the destinations, without their secrets.
func (c Caller) Destinations(ctx context.Context, paging metering.Paging) (metering.Page[metering.Destination], error) {
	if err := c.mayManageNotifications(); err != nil {
		return metering.Page[metering.Destination]{}, err
	}
	return paged(ctx, paging, c.store.Outbox.Destinations)
}

// SaveDestination adds or replaces a destination. If a secret is made for it, that is given this once.
func (c Caller) SaveDestination(ctx context.Context, in metering.DestinationInput) (saved metering.Destination, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "destination", in.ID)
	in.Format, in.Topics = cmp.Or(in.Format, metering.NotifyAsJSON), slices.Compact(slices.Sorted(slices.Values(in.Topics)))
	if err := cmp.Or(c.mayManageNotifications(), checkDestination(in)); err != nil {
		return saved, false, err
	}
	spare := notify.NewSecret()
	if created, err = c.store.Outbox.SaveDestination(ctx, in, spare, c.actor.Name); err != nil {
		return saved, false, err
	}
	if saved, err = c.store.Outbox.Destination(ctx, in.ID); created && in.Secret == "" {
		saved.Secret = spare
	}
	return saved, created, err
}

func checkDestination(in metering.DestinationInput) error {
	err := cmp.Or(invalidField("id", metering.CheckID(in.ID)), invalidField("url", notify.CheckURL(in.URL)))
	if in.Secret != "" {
		err = cmp.Or(err, invalidField("secret", notify.CheckSecret(in.Secret)))
	}
	if in.Authorization != nil {
		err = cmp.Or(err, invalidField("authorization", notify.CheckAuthorization(*in.Authorization)))
	}
	if in.Format != metering.NotifyAsJSON && in.Format != metering.NotifyAsSOAP && in.Format != metering.NotifyAsSOAP2 {
		err = cmp.Or(err, metering.Invalid("format", "use json, soap or soap2"))
	}
	if len(in.Topics) == 0 || slices.ContainsFunc(in.Topics, isNoTopic) {
		err = cmp.Or(err, metering.Invalid("topics", "give one or more of %v", metering.Topics()))
	}
	return err
}

func isNoTopic(topic metering.Topic) bool { return !slices.Contains(metering.Topics(), topic) }

// DeleteDestination removes a destination, with its deliveries.
func (c Caller) DeleteDestination(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "destination", id)
	if err := c.mayManageNotifications(); err != nil {
		return err
	}
	return c.store.Outbox.DeleteDestination(ctx, id)
}
