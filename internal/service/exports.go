package service

import (
	"cmp"
	"context"
	"time"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/report"
)

// usualExportCron comes after the night's collection has ended.
const usualExportCron = "0 8 * * *"

func (c Caller) exporter() export.Exporter {
	return export.Exporter{Reporter: c.reporter(), ReadOnly: !c.actor.Role.Includes(metering.Operator)}
}

func (s *Service) folders() export.Folders {
	return export.Folders{Directory: s.ExportDirectory, Store: s.Store, Now: s.Now}
}

// Export checks a request for a market file or a spreadsheet of readings, and gives the file, ready to be written. A
// viewer's export does not use up a version number.
func (c Caller) Export(ctx context.Context, request export.Request) (export.File, error) {
	return c.exporter().File(ctx, request)
}

// Omissions lists the intervals that an export leaves out, and why.
func (c Caller) Omissions(ctx context.Context, request export.Request, paging metering.Paging) (metering.Page[export.Omission], error) {
	rows, err := c.exporter().Omissions(ctx, request)
	return pageOfRows(rows, paging, err)
}

// WriteDueExports writes the files of the export schedules that are due.
func (s *Service) WriteDueExports(ctx context.Context) error { return s.folders().WriteDue(ctx) }

// ExportSchedule gives one export schedule.
func (c Caller) ExportSchedule(ctx context.Context, id string) (metering.ExportSchedule, error) {
	return c.store.Outbox.ExportSchedule(ctx, id)
}

// ExportSchedules lists the export schedules.
func (c Caller) ExportSchedules(ctx context.Context, paging metering.Paging) (metering.Page[metering.ExportSchedule], error) {
	return paged(ctx, paging, c.store.Outbox.ExportSchedules)
}

// SaveExportSchedule adds or replaces an export schedule. A new one starts with
// the day before its first run; a changed one goes on from where it was.
func (c Caller) SaveExportSchedule(
	ctx context.Context, id string, in metering.ExportScheduleInput,
) (saved metering.ExportSchedule, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "export_schedule", id)
	if saved, err = c.checkExportSchedule(ctx, id, in); err != nil {
		return saved, false, err
	}
	_, err = c.store.Outbox.ExportSchedule(ctx, id)
	if created = metering.CodeOf(err) == metering.CodeNotFound; err != nil && !created {
		return saved, false, err
	}
	if err := c.store.Outbox.SaveExportSchedule(ctx, saved); err != nil {
		return saved, false, err
	}
	saved, err = c.store.Outbox.ExportSchedule(ctx, id)
	return saved, created, err
}

func (c Caller) checkExportSchedule(
	ctx context.Context, id string, in metering.ExportScheduleInput,
) (s metering.ExportSchedule, err error) {
	if err := cmp.Or(c.requireRole(metering.Admin, "saving an export schedule"), invalidField("id", metering.CheckID(id)),
		invalidField("meter", metering.CheckName(in.Meter)), invalidField("group", metering.CheckName(in.Group))); err != nil {
		return s, err
	}
	if in.ExportSpec, err = export.CheckSpec(in.ExportSpec); err != nil {
		return s, err
	}
	name := "group"
	if in.Meter != "" {
		name = "meter"
	}
	if _, err := c.reporter().Check(ctx, report.Selection{Scope: in.Scope}); err != nil {
		return s, invalidIfNotFound(name, err)
	}
	in.Cron, in.TimeZone = cmp.Or(in.Cron, usualExportCron), cmp.Or(in.TimeZone, metering.DefaultZone)
	s = metering.ExportSchedule{ID: id, ExportScheduleInput: in, SavedBy: c.actor.Name}
	if s.NextRun, err = c.firstRun(metering.ScheduleInput{Cron: in.Cron, TimeZone: in.TimeZone}); err != nil {
		return s, err
	}
	s.NextDay = export.FirstDay(in, c.now(), s.NextRun)
	if in.Paused {
		s.NextRun = time.Time{}
	}
	return s, c.service.folders().Prepare(in.Folder)
}

// DeleteExportSchedule removes an export schedule. Its files stay.
func (c Caller) DeleteExportSchedule(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "export_schedule", id)
	if err := c.requireRole(metering.Admin, "deleting an export schedule"); err != nil {
		return err
	}
	return c.store.Outbox.DeleteExportSchedule(ctx, id)
}
