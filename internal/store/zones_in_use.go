package store

import (
	"context"

	"headend/internal/metering"
)

// ZonesInUse names the time zones of the meters that a query picks.
func (s Fleet) ZonesInUse(ctx context.Context, query metering.MeterQuery) ([]string, error) {
	c := s.read(ctx)
	members, err := c.meterCondition(query)
	if err != nil {
		return nil, err
	}
	return collect(c, scanValue[string], `SELECT DISTINCT m.time_zone FROM meters m WHERE `+members.String()+` ORDER BY 1`, members.args...)
}
