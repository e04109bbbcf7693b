package store

import (
	"context"
	"slices"

	"headend/internal/metering"
)

const (
	prunedSetting = "readings pruned before"
	// metersAtOnce keeps a day's pruning to short transactions.
	metersAtOnce = 20
)

// oldReadings are the conditions for readings from before a day, or from before its first instant. A meter's newest
// snapshot of each kind is kept, since it is what is known of the meter. All its tariffs are kept, since each is in
// force until the next.
var oldReadings = []struct {
	table, condition string
	byDay            bool
}{
	{"curve_days", anyCurve + ` AND day < ?`, true},
	{"curve_revisions", `day < ?`, true},
	{"billing", `CASE WHEN at = 0 THEN arrived_at ELSE at END < ?`, false},
	{"events", `CASE WHEN at = 0 THEN arrived_at ELSE at END < ?`, false},
	{"findings", `ends_at < ?`, false},
	{"snapshots", `read_at < ? AND kind <> '` + string(metering.SnapshotTariff) + `'
		AND EXISTS (SELECT 1 FROM snapshots later WHERE later.meter_id = snapshots.meter_id
		AND later.kind = snapshots.kind AND later.seq > snapshots.seq)`, false},
}

// pruneReadings deletes old readings, at most once a day. It keeps one day more than it is told to, so that a meter in
// any zone keeps all that collection asks for.
func (s *core) pruneReadings(ctx context.Context, days int) error {
	if days == 0 {
		return nil
	}
	zone := metering.MustZone(metering.DefaultZone)
	first := metering.DateOf(s.now().In(zone)).AddDays(-days - 1)
	if done, err := s.read(ctx).exists(`SELECT 1 FROM settings
		WHERE name = ? AND value = ?`, prunedSetting, first.String()); done || err != nil {
		return err
	}
	// These days must get no new version of their market file, which would lack the deleted readings.
	if err := s.write(ctx, func(c conn) error {
		return c.exec(`DELETE FROM export_days WHERE day < ?`, int64(first))
	}); err != nil {
		return err
	}
	for after := ""; ; {
		meters, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM meters WHERE id > ? ORDER BY id LIMIT ?`,
			after, metersAtOnce)
		if err != nil {
			return err
		}
		if len(meters) == 0 {
			break
		}
		if err := s.write(ctx, func(c conn) error { return c.deleteReadings(meters, first, millis(first.Start(zone))) }); err != nil {
			return err
		}
		after = meters[len(meters)-1]
	}
	return s.write(ctx, func(c conn) error {
		return c.exec(`INSERT INTO settings (name, value) VALUES (?, ?)
			ON CONFLICT (name) DO UPDATE SET value = excluded.value`, prunedSetting, first.String())
	})
}

func (c conn) deleteReadings(meters []string, first metering.Date, start int64) error {
	for _, old := range oldReadings {
		before := start
		if old.byDay {
			before = int64(first)
		}
		err := c.exec(`DELETE FROM `+old.table+` WHERE meter_id IN `+placeholders(len(meters))+` AND `+old.condition,
			slices.Concat(arguments(meters), []any{before})...)
		if err != nil {
			return err
		}
	}
	return nil
}
