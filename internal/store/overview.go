package store

import (
	"context"
	"slices"

	"headend/internal/metering"
)

// CountMeters counts the meters in service, up to a limit.
func (s Fleet) CountMeters(ctx context.Context, limit int) (int, error) {
	return scanValue[int](s.read(ctx).row(`SELECT COUNT(*) FROM (SELECT 1 FROM meters WHERE removed_at = 0 LIMIT ?) AS counted`, limit))
}

// FaultGroups gives the failing meters by cause, the commonest first, with a few of each.
func (s Fleet) FaultGroups(ctx context.Context, few int) ([]metering.FaultGroup, error) {
	c := s.read(ctx)
	// Unlike <>, > skips the sound meters in the index.
	groups, err := collect(c, func(row scanner) (g metering.FaultGroup, err error) {
		err = row.Scan(&g.Code, &g.Count)
		return g, err
	}, `SELECT fault_code, COUNT(*) FROM meters WHERE fault_code > '' AND removed_at = 0 GROUP BY fault_code ORDER BY COUNT(*) DESC, fault_code`)
	for i := 0; err == nil && i < len(groups); i++ {
		groups[i].First, err = collect(c, s.scanMeter, selectMeters+` WHERE m.fault_code = ? AND m.removed_at = 0 ORDER BY m.id LIMIT ?`, groups[i].Code, few)
	}
	return groups, err
}

// Workload counts the unfinished commands, and gives a few that are running. It reads none of the history.
func (s Queue) Workload(ctx context.Context, few int) (w metering.Workload, err error) {
	c := s.read(ctx)
	const having = ` WHERE status = ? AND status <> 'succeeded' AND ` + optIn
	if w.Queued, err = scanValue[int](c.row(`SELECT COUNT(*) FROM commands`+having, metering.Queued)); err != nil {
		return w, err
	}
	if w.Running, err = scanValue[int](c.row(`SELECT COUNT(*) FROM commands`+having, metering.Running)); err != nil {
		return w, err
	}
	w.First, err = collect(c, withoutCursor(s.scanCommand), selectCommands+having+` ORDER BY seq LIMIT ?`, metering.Running, few)
	return w, err
}

// LastCollection gives the newest batch of collect that a schedule made, or failing that, that anyone sent to a group.
func (s Queue) LastCollection(ctx context.Context, collectType string) (metering.Batch, error) {
	id, err := scanValue[string](s.read(ctx).row(`SELECT id FROM batches WHERE type = ? AND group_id <> '' AND retry_of = ''
		ORDER BY schedule_id <> '' DESC, seq DESC LIMIT 1`, collectType))
	if err != nil {
		return metering.Batch{}, orNotFound(err, "batch of", collectType)
	}
	return s.Batch(ctx, id)
}

// CurveExtents gives the load curves that are stored for a meter, the finest first.
func (s Readings) CurveExtents(ctx context.Context, meterID string) ([]metering.CurveExtent, error) {
	return collect(s.read(ctx), func(row scanner) (e metering.CurveExtent, err error) {
		err = row.Scan(&e.Period, &e.First, &e.Last)
		return e, err
	}, `SELECT period, MIN(day), MAX(day) FROM curve_days WHERE meter_id = ? AND kind = ? AND period <> ? GROUP BY period ORDER BY period`,
		meterID, metering.Increment, metering.Daily)
}

// MeterZones gives the time zone of each of the meters that is on record.
func (s Fleet) MeterZones(ctx context.Context, ids []string) (map[string]string, error) {
	zones := map[string]string{}
	for chunk := range slices.Chunk(ids, chunkSize) {
		err := s.read(ctx).each(func(row scanner) error {
			var id, zone string
			err := row.Scan(&id, &zone)
			zones[id] = zone
			return err
		}, `SELECT id, time_zone FROM meters WHERE id IN `+marks(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
	}
	return zones, nil
}
