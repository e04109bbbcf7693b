package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

// ExportedDay is the last market file that a schedule wrote of a day.
type ExportedDay struct {
	Day     metering.Date
	Version int
	// Digest is of the file's rows. It is empty if they are not known.
	Digest    string
	WrittenAt time.Time
	// PendingFile is the name given to a version that may not have been finished.
	PendingFile string
	// Stale means that the day's readings or findings have changed since.
	Stale bool
}

// daysSpec is the part of a schedule that decides its files' rows and versions. A day that was written under another
// spec is not revised.
func (claim *ExportClaim) daysSpec() string {
	return jsonText(metering.ExportSpec{Format: claim.Format, Scope: claim.Scope, Sender: claim.Sender,
		Receiver: claim.Receiver})
}

func (c conn) saveExportedDays(claim *ExportClaim, days []ExportedDay) error {
	rows, spec := make([][]any, len(days)), claim.daysSpec()
	for i, d := range days {
		rows[i] = []any{claim.ID, int64(d.Day), spec, d.Version, d.Digest, millis(d.WrittenAt), d.PendingFile, d.Stale}
	}
	return c.insertAll(`INSERT INTO export_days (schedule_id, day, spec, version, digest, written_at, pending_file,
		stale)`, rows,
		`ON CONFLICT (schedule_id, day) DO UPDATE SET spec = excluded.spec, version = excluded.version,
			digest = excluded.digest,
		written_at = excluded.written_at, pending_file = excluded.pending_file, stale = excluded.stale`)
}

// NextStaleDay returns a schedule's first stale day after some day, or nil.
func (s Outbox) NextStaleDay(ctx context.Context, claim *ExportClaim, after metering.Date) (*ExportedDay, error) {
	day := ExportedDay{Stale: true}
	err := s.read(ctx).row(`SELECT day, version, digest, written_at, pending_file FROM export_days
		WHERE schedule_id = ? AND day > ? AND stale ORDER BY day LIMIT 1`, claim.ID, int64(after)).
		Scan(&day.Day, &day.Version, &day.Digest, instant{&day.WrittenAt}, &day.PendingFile)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return &day, err
}

// ExportUnchangedSince returns a time since which a schedule has not been saved, going by the log of edits. It is zero
// if the log is empty.
func (s Outbox) ExportUnchangedSince(ctx context.Context, id string) (since time.Time, err error) {
	err = s.read(ctx).row(`SELECT COALESCE((SELECT MAX(at) FROM edits WHERE subject = ? AND thing = 'export_schedule'),
		(SELECT at FROM edits ORDER BY seq LIMIT 1), 0)`, id).Scan(instant{&since})
	return since, err
}

// FirstKeptDay returns the day before which retention has deleted readings, or none.
func (s Outbox) FirstKeptDay(ctx context.Context) (metering.Date, error) {
	days, err := collect(s.read(ctx), scanValue[string], `SELECT value FROM settings WHERE name = ?`, prunedSetting)
	if err != nil || len(days) == 0 {
		return 0, err
	}
	return metering.ParseDate(days[0])
}
