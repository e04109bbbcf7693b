package store

import (
	"context"
	"math"

	"headend/internal/metering"
)

// FleetMetrics returns the figures that hold for all nodes. It reads no history and no readings.
func (s Reports) FleetMetrics(ctx context.Context) (v metering.FleetMetrics, err error) {
	c, now := s.read(ctx), millis(s.now())
	err = c.each(func(row scanner) error {
		var q metering.QueueState
		var urgent bool
		err := row.Scan(&urgent, &q.Queued, &q.Running, instant{&q.OldestDue})
		if urgent {
			v.Urgent = q
		} else {
			v.Routine = q
		}
		return err
	}, `SELECT urgent, COUNT(CASE WHEN status = 'queued' THEN 1 END), COUNT(CASE WHEN status = 'running' THEN 1 END),
		COALESCE(MIN(CASE WHEN status = 'queued' AND due_at <= ? AND failures = 0
			AND NOT EXISTS (SELECT 1 FROM lines
			WHERE lines.id = commands.line_id AND lines.failures > 0) THEN due_at END), 0)
		FROM commands WHERE ended_at = 0 GROUP BY urgent`, now)
	if err != nil {
		return v, err
	}
	v.Faults = map[metering.Code]int{}
	err = c.each(func(row scanner) error {
		var fault metering.Code
		var count int
		err := row.Scan(&fault, &count)
		if v.Meters += count; fault != "" {
			v.Faults[fault] = count
		}
		return err
	}, `SELECT fault_code, COUNT(*) FROM meters WHERE removed_at = 0 GROUP BY fault_code`)
	if err != nil {
		return v, err
	}
	_, unmade, err := Queue(s).Intake(ctx)
	if err != nil {
		return v, err
	}
	v.Routine.Queued += int(unmade)
	err = c.row(`SELECT (SELECT COUNT(*) FROM batches WHERE pending > 0 AND NOT cancelled AND rollout LIKE '%"halted"%'),
		(SELECT COUNT(*) FROM lines WHERE failures > 0
		AND EXISTS (SELECT 1 FROM meters WHERE line_id = lines.id AND removed_at = 0)),
		COUNT(*), COALESCE(MIN(queued_at), 0) FROM deliveries WHERE `+stillToDeliver).
		Scan(&v.HaltedRollouts, &v.LinesDown, &v.PendingDeliveries, instant{&v.OldestDelivery})
	return v, err
}

// LineUsage lists each line's calls that started in r, added up.
func (s Reports) LineUsage(ctx context.Context, r metering.Range, paging metering.Paging) (metering.Page[metering.LineUsage], error) {
	c := s.read(ctx)
	page, err := listing[metering.LineUsage]{
		query: `SELECT id, address FROM lines`, order: bySeq("id"),
		scan: func(row scanner) (u metering.LineUsage, at position, err error) {
			var address metering.LineAddress
			err = row.Scan(&u.LineID, lineAddress{&address})
			u.Address, u.Kind = address.String(), address.Kind
			return u, position{Seq: u.LineID}, err
		},
	}.page(c, paging)
	for i := 0; i < len(page.Items) && err == nil; i++ {
		u := &page.Items[i]
		var duration int64
		err = c.row(`SELECT COUNT(*), COUNT(NULLIF(error_code, '')), COUNT(CASE WHEN error_code = ? THEN 1 END),
			COALESCE(SUM(duration_ms), 0),
			COALESCE(SUM(CASE WHEN bytes_sent + bytes_received > 0
				THEN (CASE WHEN duration_ms > 0 THEN duration_ms ELSE 1 END + 59999) / 60000 END), 0),
			COALESCE(SUM(bytes_sent), 0), COALESCE(SUM(bytes_received), 0) FROM calls
			WHERE line_id = ? AND started_at > ? AND started_at <= ?`,
			metering.CodeNoConnection, u.LineID, millis(r.From), millis(r.To)).
			Scan(&u.Calls, &u.Failures, &u.NotConnected, &duration, &u.StartedMinutes, &u.BytesSent, &u.BytesReceived)
		u.Minutes = math.Round(float64(duration)/60) / 1000
	}
	return page, err
}
