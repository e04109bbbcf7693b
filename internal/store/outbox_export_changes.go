package store

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// findingLag is longer than the delay between a finding's time and its commit, even if the nodes' clocks differ. It
// does no harm to look at a finding twice.
const findingLag = 10 * time.Minute

// changedDays gathers the days on which something has changed for a schedule's meters.
type changedDays struct {
	conn
	claim  *ExportClaim
	period metering.Period
	meters where
	found  map[metering.Date]bool
}

// MarkStaleDays marks the written days whose curve of some period, or whose findings, have changed since the schedule
// last looked. It reads only those changes. A schedule that has never looked takes the changes since its last run.
func (s Outbox) MarkStaleDays(ctx context.Context, claim *ExportClaim, period metering.Period) error {
	now := s.now()
	end, err := s.feedEnd(ctx)
	if err != nil {
		return err
	}
	days, err := s.read(ctx).daysChangedFor(claim, period)
	if err != nil {
		return err
	}
	err = s.write(ctx, func(c conn) error {
		err := claim.orLost(c.change(`UPDATE export_schedules SET checked_feed = ?, checked_at = ?
			WHERE id = ? AND claim = ?`, end.LastNumber, millis(now), claim.ID, claim.token))
		if err != nil {
			return err
		}
		for chunk := range slices.Chunk(days, chunkSize) {
			err := c.exec(`UPDATE export_days SET stale = TRUE WHERE schedule_id = ?
				AND day IN `+placeholders(len(chunk)), append([]any{claim.ID}, arguments(chunk)...)...)
			if err != nil {
				return err
			}
		}
		return c.exec(`DELETE FROM export_days WHERE schedule_id = ? AND spec <> ?`, claim.ID, claim.daysSpec())
	})
	if err == nil {
		claim.checkedFeed, claim.checkedAt = end.LastNumber, now
	}
	return err
}

func (c conn) daysChangedFor(claim *ExportClaim, period metering.Period) (days []int64, err error) {
	if written, err := c.exists(`SELECT 1 FROM export_days
		WHERE schedule_id = ? AND spec = ?`, claim.ID, claim.daysSpec()); err != nil || !written {
		return nil, err
	}
	changed := changedDays{conn: c, claim: claim, period: period, found: map[metering.Date]bool{}}
	if changed.meters, err = c.scopeCondition(claim.Scope); err != nil {
		return nil, err
	}
	changed.meters.add(`m.cups <> ''`)
	since, arrivedSince := millis(claim.checkedAt.Add(-findingLag)), int64(0)
	if !claim.Checked() {
		since, arrivedSince = millis(claim.LastRun), millis(claim.LastRun)
	}
	if err := changed.addCurves(arrivedSince); err != nil {
		return nil, err
	}
	if err := changed.addWithdrawals(arrivedSince); err != nil {
		return nil, err
	}
	if err := changed.addFindings(since); err != nil {
		return nil, err
	}
	for day := range changed.found {
		days = append(days, int64(day))
	}
	slices.Sort(days)
	return days, nil
}

// add runs a query for days. The query must join "meters m", and end with its WHERE clause.
func (d changedDays) add(query string, args ...any) error {
	days, err := collect(d.conn, scanValue[metering.Date], query+` AND `+d.meters.String(),
		append(args, d.meters.args...)...)
	for _, day := range days {
		d.found[day] = true
	}
	return err
}

// addCurves adds the days whose curve changed. Without MATERIALIZED, the planner may read each meter's whole history.
func (d changedDays) addCurves(arrivedSince int64) error {
	return d.add(`WITH changed AS MATERIALIZED (SELECT meter_id, day FROM curve_days
		WHERE feed > ? AND arrived_at >= ? AND period = ? AND kind = ? AND day < ?)
		SELECT DISTINCT changed.day FROM changed CROSS JOIN meters m WHERE m.id = changed.meter_id`,
		d.claim.checkedFeed, arrivedSince, d.period, metering.Increment, int64(d.claim.NextDay))
}

// addWithdrawals adds the written days of which a meter has lost its curve. The days that it keeps are in the feed
// again, so addCurves finds those.
func (d changedDays) addWithdrawals(arrivedSince int64) error {
	return d.add(`SELECT DISTINCT e.day FROM withdrawals w CROSS JOIN meters m CROSS JOIN export_days e
		WHERE w.feed > ? AND w.at >= ? AND m.id = w.meter_id AND e.schedule_id = ? AND e.written_at >= m.created_at
		AND NOT EXISTS (SELECT 1 FROM curve_days d
		WHERE d.meter_id = m.id AND d.period = ? AND d.kind = ? AND d.day = e.day)`,
		d.claim.checkedFeed, arrivedSince, d.claim.ID, d.period, metering.Increment)
}

// addFindings adds the days whose findings changed. Every rule and curve counts, since any may affect firmness.
func (d changedDays) addFindings(since int64) error {
	const columns = `SELECT meter_id, subject, starts_at, ends_at FROM findings WHERE `
	return d.each(func(row scanner) error {
		var zone, subject string
		var r metering.Range
		if err := row.Scan(&zone, &subject, instant{&r.From}, instant{&r.To}); err != nil {
			return err
		}
		if day, err := metering.ParseDate(subject); err == nil {
			d.found[day] = true
		}
		r = r.In(metering.MustZone(zone))
		for day := max(metering.DateOf(r.From), 0); day <= min(metering.DayOf(r.To), d.claim.NextDay); day++ {
			d.found[day] = true
		}
		return nil
	}, `WITH changed AS MATERIALIZED (`+columns+`found_at >= ? UNION ALL `+columns+`resolved_at > 0 AND resolved_at >= ?
		UNION ALL `+columns+`accepted_at > 0 AND accepted_at >= ?)
		SELECT DISTINCT m.time_zone, subject, starts_at, ends_at FROM changed CROSS JOIN meters m
		WHERE m.id = changed.meter_id AND `+d.meters.String(),
		append([]any{since, since, since}, d.meters.args...)...)
}
