package service

import (
	"cmp"
	"context"
	"fmt"

	"headend/internal/metering"
	"headend/internal/store"
)

// AddUnavailabilityOnce is AddUnavailability, but a repeat with the same
// idempotency key gives the first one, as it now stands.
func (c Caller) AddUnavailabilityOnce(ctx context.Context, in metering.UnavailabilityInput, idempotencyKey string) (u metering.Unavailability, err error) {
	in, err = c.checkUnavailability(ctx, in, metering.UnavailabilityInput{})
	if err = cmp.Or(err, field("Idempotency-Key", metering.CheckName(idempotencyKey))); err != nil {
		return u, err
	}
	id, repeat, err := c.store.ClaimID(ctx, store.Once{Actor: c.actor.Name, Key: idempotencyKey, Request: fmt.Appendf(nil, "unavailability %q", in)})
	if err != nil {
		return u, err
	}
	if repeat {
		// The first request may have been cut short after it claimed the id.
		if u, err = c.store.Unavailability(ctx, id); metering.CodeOf(err) != metering.CodeNotFound {
			return u, err
		}
	}
	u = metering.Unavailability{ID: id, UnavailabilityInput: in, CreatedAt: c.now(), CreatedBy: c.actor.Name}
	return u, c.store.SaveUnavailability(ctx, u)
}
