package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

const selectSchedules = `SELECT id, definition, sealed_params, saved_by, next_run, last_run, last_batch, last_command
	FROM schedules`

func (s *core) scanSchedule(row scanner) (v metering.Schedule, at position, err error) {
	var sealed []byte
	err = row.Scan(&v.ID, asJSON(&v.ScheduleInput), &sealed, &v.SavedBy, instant{&v.NextRun}, instant{&v.LastRun},
		&v.LastBatch, &v.LastCommand)
	if err != nil {
		return v, at, err
	}
	v.SecretParams, err = s.secrets.Unseal(paramsLabel, sealed)
	return v, position{ID: v.ID}, err
}

// Schedule returns one schedule.
func (s Queue) Schedule(ctx context.Context, id string) (metering.Schedule, error) {
	schedule, _, err := s.scanSchedule(s.read(ctx).row(selectSchedules+` WHERE id = ?`, id))
	return schedule, orNotFound(err, "schedule", id)
}

// Schedules lists the schedules by id.
func (s Queue) Schedules(ctx context.Context, paging metering.Paging) (metering.Page[metering.Schedule], error) {
	return listing[metering.Schedule]{query: selectSchedules, order: byID("id"),
		scan: s.scanSchedule}.page(s.read(ctx), paging)
}

// SaveSchedule adds or replaces a schedule, keeping the record of its last run.
func (s Queue) SaveSchedule(ctx context.Context, schedule metering.Schedule) error {
	return s.write(ctx, func(c conn) error { return c.saveSchedule(schedule) })
}

func (c conn) saveSchedule(v metering.Schedule) error {
	return c.exec(`INSERT INTO schedules (id, group_id, meter_id, definition, sealed_params, saved_by, next_run)
		VALUES (?, ?, ?, ?, ?, ?, ?)
		ON CONFLICT (id) DO UPDATE SET group_id = excluded.group_id, meter_id = excluded.meter_id,
		definition = excluded.definition, sealed_params = excluded.sealed_params, saved_by = excluded.saved_by,
		next_run = excluded.next_run`,
		v.ID, v.Group, v.Meter, jsonText(v.ScheduleInput), c.secrets.Seal(paramsLabel, v.SecretParams), v.SavedBy,
		millis(v.NextRun))
}

// SeedSchedule adds a schedule once in the database's life. If a user deletes it, it is not added again.
func (s Queue) SeedSchedule(ctx context.Context, schedule metering.Schedule) error {
	return s.write(ctx, func(c conn) error {
		first, err := c.count(`INSERT INTO settings (name, value) VALUES (?, '') ON CONFLICT DO NOTHING`,
			"seeded schedule "+schedule.ID)
		if err != nil || first == 0 {
			return err
		}
		return c.saveSchedule(schedule)
	})
}

// DeleteSchedule removes a schedule. The batches that it made stay.
func (s Queue) DeleteSchedule(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM schedules WHERE id = ?`, id), "schedule", id)
	})
}

// DueSchedules returns the schedules whose next run has come.
func (s Queue) DueSchedules(ctx context.Context) ([]metering.Schedule, error) {
	return collect(s.read(ctx), withoutCursor(s.scanSchedule), selectSchedules+` WHERE next_run > 0 AND next_run <= ?`,
		millis(s.now()))
}

// ScheduleRun is one run of a schedule: a batch, or a command for a line.
type ScheduleRun struct {
	Batch   *metering.Batch
	Command metering.Command
	Line    *LineInput
	// Next is the run after this one, or zero.
	Next time.Time
}

// FireSchedule makes the run and moves the schedule on in one transaction. If
// another node has got there first, it does nothing.
func (s Queue) FireSchedule(ctx context.Context, due metering.Schedule, run ScheduleRun) (err error) {
	var batchID, commandID string
	var targets where
	if run.Batch != nil {
		batchID = NewID()
		run.Batch.ID = batchID
		if targets, err = s.read(ctx).batchTargets(*run.Batch); err != nil {
			return err
		}
	} else {
		commandID = NewID()
		run.Command.ID = commandID
	}
	return s.write(ctx, func(c conn) error {
		err := c.change(`UPDATE schedules SET next_run = ?, last_run = ?, last_batch = ?, last_command = ?
			WHERE id = ? AND next_run = ?`,
			millis(run.Next), millis(s.now()), batchID, commandID, due.ID, millis(due.NextRun))
		switch {
		case errors.Is(err, sql.ErrNoRows):
			return nil
		case err != nil:
			return err
		case run.Batch != nil:
			return c.addBatch(*run.Batch, targets)
		default:
			return c.addCommand(run.Command, run.Line)
		}
	})
}
