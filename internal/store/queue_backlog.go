package store

import (
	"context"

	"headend/internal/metering"
)

// Backlog counts the unfinished commands. Newest is the number of the newest command at that time.
type Backlog struct{ Urgent, Routine, Newest int64 }

// Backlog counts the unfinished commands. It reads an index entry for each, so it is slow when there are many.
func (s Queue) Backlog(ctx context.Context) (b Backlog, err error) {
	err = s.read(ctx).row(`SELECT COUNT(CASE WHEN urgent THEN 1 END), COUNT(CASE WHEN NOT urgent THEN 1 END),
		(SELECT COALESCE(MAX(seq), 0) FROM commands) FROM commands WHERE ended_at = 0`).Scan(&b.Urgent, &b.Routine,
		&b.Newest)
	return b, err
}

// Intake returns the newest command's number, and how many commands the accepted batches have yet to make. It is cheap
// enough to call for every request.
func (s Queue) Intake(ctx context.Context) (newest, unmade int64, err error) {
	err = s.read(ctx).row(`SELECT (SELECT COALESCE(MAX(seq), 0) FROM commands),
		(SELECT COALESCE(SUM(pending), 0) FROM batches WHERE pending > 0 AND NOT cancelled)`).Scan(&newest, &unmade)
	return newest, unmade, err
}

// Workload counts the unfinished commands, and gives a few that are running. It reads none of the history.
func (s Queue) Workload(ctx context.Context, few int) (w metering.Workload, err error) {
	c := s.read(ctx)
	const having = ` WHERE status = ? AND status <> 'succeeded' AND ` + allowHistoryIndexes
	if w.Queued, err = scanValue[int](c.row(`SELECT COUNT(*) FROM commands`+having, metering.Queued)); err != nil {
		return w, err
	}
	if w.Running, err = scanValue[int](c.row(`SELECT COUNT(*) FROM commands`+having, metering.Running)); err != nil {
		return w, err
	}
	w.First, err = collect(c, withoutCursor(s.scanCommand), selectCommands+having+` ORDER BY seq LIMIT ?`,
		metering.Running, few)
	return w, err
}
