package store

import (
	"context"
	"slices"

	"headend/internal/metering"
)

// CountMeters counts the meters in service, up to a limit.
func (s Fleet) CountMeters(ctx context.Context, limit int) (int, error) {
	return scanValue[int](s.read(ctx).row(`SELECT COUNT(*)
		FROM (SELECT 1 FROM meters WHERE removed_at = 0 LIMIT ?) AS counted`, limit))
}

// FaultGroups returns the failing meters by cause, the commonest first, with a few of each.
func (s Fleet) FaultGroups(ctx context.Context, few int) ([]metering.FaultGroup, error) {
	c := s.read(ctx)
	// With >, the index skips the meters that have no fault. With <> it would not.
	groups, err := collect(c, func(row scanner) (g metering.FaultGroup, err error) {
		err = row.Scan(&g.Code, &g.Count)
		return g, err
	}, `SELECT fault_code, COUNT(*) FROM meters WHERE fault_code > '' AND removed_at = 0 GROUP BY fault_code
		ORDER BY COUNT(*) DESC, fault_code`)
	for i := 0; err == nil && i < len(groups); i++ {
		groups[i].First, err = collect(c, s.scanMeter, selectMeters+` WHERE m.fault_code = ? AND m.removed_at = 0
			ORDER BY m.id LIMIT ?`, groups[i].Code, few)
	}
	return groups, err
}

// MeterZones returns the time zone of each of the meters that is on record.
func (s Fleet) MeterZones(ctx context.Context, ids []string) (map[string]string, error) {
	zones := map[string]string{}
	for chunk := range slices.Chunk(ids, chunkSize) {
		err := s.read(ctx).each(func(row scanner) error {
			var id, zone string
			err := row.Scan(&id, &zone)
			zones[id] = zone
			return err
		}, `SELECT id, time_zone FROM meters WHERE id IN `+placeholders(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
	}
	return zones, nil
}

// ZonesInUse names the time zones of the meters that a query picks.
func (s Fleet) ZonesInUse(ctx context.Context, query metering.MeterQuery) ([]string, error) {
	c := s.read(ctx)
	members, err := c.meterCondition(query)
	if err != nil {
		return nil, err
	}
	return collect(c, scanValue[string], `SELECT DISTINCT m.time_zone FROM meters m WHERE `+members.String()+`
		ORDER BY 1`, members.args...)
}
