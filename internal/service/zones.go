package service

import (
	"context"
	"strings"
	"time"

	"headend/internal/metering"
)

// LocalZone gives the zone that an instant with no offset is in: that of the
// meter if one is named, or else the one that the group's meters share, or
// else the default.
func (c Caller) LocalZone(ctx context.Context, meterID, groupID string) (*time.Location, error) {
	zones := []string{metering.DefaultZone}
	switch {
	case meterID != "":
		meter, err := c.store.Meter(ctx, meterID)
		if err != nil {
			return nil, err
		}
		return meter.Zone(), nil
	case groupID != "":
		found, err := c.store.GroupZones(ctx, groupID)
		if err != nil {
			return nil, err
		}
		if len(found) > 1 {
			return nil, metering.Errorf(metering.CodeInvalid, "a time with no offset is ambiguous, since group %q has meters in %s; add its offset", groupID, strings.Join(found, " and "))
		}
		zones = append(found, zones...)
	}
	return metering.LoadZone(zones[0])
}
