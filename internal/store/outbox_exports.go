package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

const (
	exportScheduleColumns = `id, definition, saved_by, next_run, progress, pending_file`
	selectExportSchedules = `SELECT ` + exportScheduleColumns + ` FROM export_schedules`
	exportIsDue           = `next_run > 0 AND next_run <= ? AND claimed_until <= ?`
)

// storedProgress is a schedule's progress as it is stored. Its Error takes the place of the embedded one.
type storedProgress struct {
	metering.ExportProgress
	Error *storedError `json:"error,omitempty"`
}

func scanExportSchedule(row scanner) (v metering.ExportSchedule, at position, err error) {
	var progress storedProgress
	err = row.Scan(&v.ID, asJSON(&v.ExportScheduleInput), &v.SavedBy, instant{&v.NextRun}, asJSON(&progress), &v.PendingFile)
	v.ExportProgress = progress.ExportProgress
	v.Error = progress.Error.asError()
	return v, position{ID: v.ID}, err
}

// ExportSchedule returns one export schedule.
func (s Outbox) ExportSchedule(ctx context.Context, id string) (metering.ExportSchedule, error) {
	schedule, _, err := scanExportSchedule(s.read(ctx).row(selectExportSchedules+` WHERE id = ?`, id))
	return schedule, orNotFound(err, "export schedule", id)
}

// ExportSchedules lists the export schedules by id.
func (s Outbox) ExportSchedules(ctx context.Context, paging metering.Paging) (metering.Page[metering.ExportSchedule], error) {
	return listing[metering.ExportSchedule]{query: selectExportSchedules, order: byID("id"),
		scan: scanExportSchedule}.page(s.read(ctx), paging)
}

// SaveExportSchedule adds or replaces an export schedule. An existing one keeps its stored progress.
func (s Outbox) SaveExportSchedule(ctx context.Context, v metering.ExportSchedule) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`INSERT INTO export_schedules (id, definition, saved_by, next_run, progress) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (id) DO UPDATE SET definition = excluded.definition, saved_by = excluded.saved_by,
			next_run = excluded.next_run,
			pending_file = CASE WHEN export_schedules.definition = excluded.definition
				THEN export_schedules.pending_file ELSE '' END`,
			v.ID, jsonText(v.ExportScheduleInput), v.SavedBy, millis(v.NextRun), jsonText(v.ExportProgress))
	})
}

// DeleteExportSchedule removes an export schedule. Its files stay.
func (s Outbox) DeleteExportSchedule(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM export_schedules WHERE id = ?`, id), "export schedule", id)
	})
}

// ExportClaim is one node's exclusive right to run an export schedule.
type ExportClaim struct {
	metering.ExportSchedule
	token string
	// These are the feed's number and the time up to which the schedule has looked for changes.
	checkedFeed int64
	checkedAt   time.Time
}

// Checked reports whether the schedule has ever looked for changes to the days that were written.
func (claim *ExportClaim) Checked() bool { return !claim.checkedAt.IsZero() }

// orLost turns sql.ErrNoRows into an error that says the claim was lost.
func (claim *ExportClaim) orLost(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return metering.Errorf(metering.CodeConflict, "export schedule %q was deleted, or taken over by another node",
			claim.ID)
	}
	return err
}

// ClaimDueExport claims a due schedule until some time. It returns nil if none is due.
func (s Outbox) ClaimDueExport(ctx context.Context, until time.Time) (*ExportClaim, error) {
	now := millis(s.now())
	due, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM export_schedules WHERE `+exportIsDue+`
		ORDER BY next_run LIMIT 1`, now, now)
	if err != nil || len(due) == 0 {
		return nil, err
	}
	claim := ExportClaim{token: NewID()}
	err = s.write(ctx, func(c conn) (err error) {
		claim.ExportSchedule, _, err = scanExportSchedule(c.row(`UPDATE export_schedules SET claim = ?, claimed_until = ? WHERE id = ? AND `+exportIsDue+
			` RETURNING `+exportScheduleColumns, claim.token, millis(until), due[0], now, now))
		if err != nil {
			return err
		}
		return c.row(`SELECT checked_feed, checked_at FROM export_schedules WHERE id = ?`,
			claim.ID).Scan(&claim.checkedFeed, instant{&claim.checkedAt})
	})
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return &claim, err
}

// SaveExportProgress stores a claim's progress and the days that it has written. It extends the claim to until, or
// releases it if that is zero. Next becomes the schedule's next run, unless the schedule has been saved meanwhile.
func (s Outbox) SaveExportProgress(ctx context.Context, claim *ExportClaim, until, next time.Time, days ...ExportedDay) error {
	return s.write(ctx, func(c conn) error {
		err := c.change(`UPDATE export_schedules SET progress = ?,
			pending_file = CASE WHEN definition = ? THEN ? ELSE '' END, claimed_until = ?,
			next_run = CASE WHEN next_run = ? THEN ? ELSE next_run END WHERE id = ? AND claim = ?`,
			jsonText(storedProgress{claim.ExportProgress, storedErrorOf(claim.Error)}),
			jsonText(claim.ExportScheduleInput), claim.PendingFile, millis(until),
			millis(claim.NextRun), millis(next), claim.ID, claim.token)
		if err != nil {
			return claim.orLost(err)
		}
		return c.saveExportedDays(claim, days)
	})
}
