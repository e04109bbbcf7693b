package service

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// LocalZone gives the zone of a time that has no offset. That is the named meter's, or else the one that the group's
// meters share, or else the default.
func (c Caller) LocalZone(ctx context.Context, meterID, groupID string) (*time.Location, error) {
	zones := []string{metering.DefaultZone}
	switch {
	case meterID != "":
		meter, err := c.store.Fleet.Meter(ctx, meterID)
		if err != nil {
			return nil, err
		}
		return meter.Zone(), nil
	case groupID != "":
		found, err := c.store.Fleet.ZonesInUse(ctx, metering.MeterQuery{Group: groupID})
		if err != nil {
			return nil, err
		}
		if len(found) > 1 {
			return nil, metering.Errorf(metering.CodeInvalid,
				"a time with no offset is ambiguous, since group %q has meters in %s; add its offset", groupID, metering.JoinValues(found, "and"))
		}
		zones = append(found, zones...)
	}
	return metering.LoadZone(zones[0])
}

// localSpan checks an unavailability's times in the zones of its own meters.
// Where they share one, times with no offset become instants.
func (c Caller) localSpan(ctx context.Context, in metering.UnavailabilityInput) (span metering.Span, err error) {
	var zones []string
	if span = in.Span; span.From.IsLocal() || span.To.IsLocal() {
		if zones, err = c.zonesOf(ctx, in); err != nil {
			return span, err
		}
	}
	if len(zones) != 1 {
		// The store indexes the unavailability by the default zone, so the times must be valid there too.
		zones = append(zones, metering.DefaultZone)
	}
	for _, name := range zones {
		during, err := in.During(metering.MustZone(name))
		if err != nil {
			return span, err
		}
		if len(zones) == 1 && span.From.IsLocal() {
			span.From = metering.Moment(during.From.Format(time.RFC3339))
		}
		if len(zones) == 1 && span.To.IsLocal() {
			span.To = metering.Moment(during.To.Format(time.RFC3339))
		}
	}
	return span, nil
}

func (c Caller) zonesOf(ctx context.Context, in metering.UnavailabilityInput) (zones []string, err error) {
	var queries []metering.MeterQuery
	for _, id := range in.Groups {
		queries = append(queries, metering.MeterQuery{Group: id})
	}
	for _, id := range in.Lines {
		queries = append(queries, metering.MeterQuery{MeterFilter: metering.MeterFilter{Line: id}})
	}
	// A correction may name what has been deleted since.
	for _, query := range queries {
		found, err := c.store.Fleet.ZonesInUse(ctx, query)
		if zones = append(zones, found...); err != nil && metering.CodeOf(err) != metering.CodeNotFound {
			return nil, err
		}
	}
	for _, id := range in.Meters {
		if meter, err := c.store.Fleet.Meter(ctx, id); err == nil {
			zones = append(zones, meter.TimeZone)
		} else if metering.CodeOf(err) != metering.CodeNotFound {
			return nil, err
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(zones))), nil
}
