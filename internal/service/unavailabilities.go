package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"headend/internal/metering"
)

// Unavailability gives one unavailability.
func (c Caller) Unavailability(ctx context.Context, id string) (metering.Unavailability, error) {
	return c.store.Fleet.Unavailability(ctx, id)
}

// Unavailabilities lists those that overlap a range, the last posted first.
func (c Caller) Unavailabilities(
	ctx context.Context, span metering.Span, paging metering.Paging,
) (metering.Page[metering.Unavailability], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.Unavailability], err error) {
		r, err := rangeOf(span, metering.MustZone(metering.DefaultZone))
		if err != nil {
			return page, err
		}
		return c.store.Fleet.Unavailabilities(ctx, r, paging)
	})
}

// AddUnavailability records that some meters could not deliver for a time. A
// repeat with the same idempotency key gives the first one, as it now stands.
func (c Caller) AddUnavailability(
	ctx context.Context, in metering.UnavailabilityInput, idempotencyKey string,
) (u metering.Unavailability, err error) {
	defer func() { c.logEdit(ctx, &err, "added", "unavailability", u.ID) }()
	in, err = c.checkUnavailability(ctx, in, metering.UnavailabilityInput{})
	key, keyErr := c.idempotencyKey(idempotencyKey, fmt.Appendf(nil, "unavailability %q", in))
	if err = cmp.Or(err, keyErr); err != nil {
		return u, err
	}
	id, repeat, err := c.store.Queue.ClaimID(ctx, key)
	if err != nil {
		return u, err
	}
	if repeat {
		// The first request may have been cut short after it claimed the id.
		if u, err = c.store.Fleet.Unavailability(ctx, id); metering.CodeOf(err) != metering.CodeNotFound {
			return u, err
		}
	}
	u = metering.Unavailability{ID: id, UnavailabilityInput: in, CreatedAt: c.now(), CreatedBy: c.actor.Name}
	return u, c.store.Fleet.SaveUnavailability(ctx, u)
}

// CorrectUnavailability replaces all that one says.
func (c Caller) CorrectUnavailability(
	ctx context.Context, id string, in metering.UnavailabilityInput,
) (u metering.Unavailability, err error) {
	defer c.logEdit(ctx, &err, "saved", "unavailability", id)
	if err := c.requireRole(metering.Operator, "correcting an unavailability"); err != nil {
		return u, err
	}
	if u, err = c.store.Fleet.Unavailability(ctx, id); err != nil {
		return u, err
	}
	if u.UnavailabilityInput, err = c.checkUnavailability(ctx, in, u.UnavailabilityInput); err != nil {
		return u, err
	}
	u.CorrectedAt, u.CorrectedBy = c.now(), c.actor.Name
	return u, c.store.Fleet.SaveUnavailability(ctx, u)
}

// DeleteUnavailability withdraws one.
func (c Caller) DeleteUnavailability(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "unavailability", id)
	if err := c.requireRole(metering.Operator, "withdrawing an unavailability"); err != nil {
		return err
	}
	return c.store.Fleet.DeleteUnavailability(ctx, id)
}

// checkUnavailability lets a correction keep meters and groups that have been deleted since.
func (c Caller) checkUnavailability(ctx context.Context, in, before metering.UnavailabilityInput) (metering.UnavailabilityInput, error) {
	if err := cmp.Or(c.requireRole(metering.Operator, "posting an unavailability"), checkUnavailabilityForm(in)); err != nil {
		return in, err
	}
	in.Meters, in.Groups, in.Lines = distinct(in.Meters), distinct(in.Groups), distinct(in.Lines)
	known, err := c.store.Fleet.KnownMeters(ctx, in.Meters)
	if err != nil {
		return in, err
	}
	for _, id := range in.Meters {
		if !known[id] && !slices.Contains(before.Meters, id) {
			return in, metering.Invalid("meters", "there is no meter %q", id)
		}
	}
	for _, id := range in.Groups {
		if err := c.groupExists(ctx, id); err != nil && !slices.Contains(before.Groups, id) {
			return in, invalidIfNotFound("groups", err)
		}
	}
	for i, name := range in.Lines {
		id, err := c.store.Fleet.LineNamed(ctx, name)
		if err != nil {
			return in, invalidIfNotFound("lines", err)
		}
		in.Lines[i] = strconv.FormatInt(id, 10)
	}
	in.Lines = distinct(in.Lines)
	in.Span, err = c.localSpan(ctx, in)
	return in, err
}

func checkUnavailabilityForm(in metering.UnavailabilityInput) error {
	switch {
	case len(in.Meters)+len(in.Groups)+len(in.Lines) == 0:
		return metering.Invalid("meters", `name some meters, groups or lines; the group "all" is every meter`)
	case in.Reason != metering.PlannedOutage && in.Reason != metering.VoltageDrop && in.Reason != metering.CarrierFault:
		return metering.Invalid("reason", "use planned_outage, voltage_drop or carrier_fault")
	case in.From == "":
		return metering.Invalid("from", "give the date or the time at which it begins")
	}
	var err error
	for _, id := range in.Meters {
		err = cmp.Or(err, invalidField("meters", metering.CheckID(id)))
	}
	for _, id := range in.Groups {
		err = cmp.Or(err, invalidField("groups", metering.CheckID(id)))
	}
	return cmp.Or(err, invalidField("comment", metering.CheckName(in.Comment)))
}

// distinct gives a sorted copy without repeats, which is never nil.
func distinct(names []string) []string {
	return append([]string{}, slices.Compact(slices.Sorted(slices.Values(names)))...)
}
