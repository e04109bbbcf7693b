package store

import (
	"context"

	"headend/internal/metering"
)

// GroupZones names the time zones of a group's meters.
func (s *Store) GroupZones(ctx context.Context, id string) ([]string, error) {
	c := s.read(ctx)
	members, err := c.meterCondition(metering.MeterQuery{Group: id})
	if err != nil {
		return nil, err
	}
	return collect(c, scanValue[string], `SELECT DISTINCT m.time_zone FROM meters m WHERE `+members.String()+` ORDER BY 1`, members.args...)
}
