package web

import (
	"cmp"
	"net/url"

	"headend/internal/metering"
)

const exportSchedulesPath = "/reports/export-schedules"

type exportSchedulesPage struct {
	metering.Page[metering.ExportSchedule]
	// Enabled says that this node has a directory to write in.
	Enabled bool
	locale  *locale
}

// When says a cron expression in words.
func (p exportSchedulesPage) When(cron string) string { return recurrenceOf(cron).describe(p.locale) }

func listExportSchedules(req *pageRequest) error {
	found, err := req.caller.ExportSchedules(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.render("export_schedules", exportSchedulesPage{
		Page: found, Enabled: req.service.ExportDirectory != "", locale: req.locale,
	})
}

type exportScheduleEditPage struct {
	ID     string
	Groups idList
}

func editExportSchedule(req *pageRequest) (err error) {
	data := exportScheduleEditPage{ID: req.editedID()}
	var s metering.ExportSchedule
	s.Cron, s.TimeZone = "0 8 * * *", metering.DefaultZone
	if data.Groups, err = req.groupIDs(); err == nil && data.ID != "" {
		s, err = req.caller.ExportSchedule(req.ctx, data.ID)
	}
	if err != nil {
		return err
	}
	values := exportFormOf(s.ExportSpec)
	values.recurrence(recurrenceOf(s.Cron))
	values.text("folder", s.Folder)
	values.text("time_zone", s.TimeZone)
	values.tick("paused", s.Paused)
	return req.renderWith("export_schedule_edit", data, url.Values(values))
}

func saveExportSchedule(req *pageRequest) error {
	f := formReader{pageRequest: req}
	id := idToSave(&f, req.caller.ExportSchedule)
	in := metering.ExportScheduleInput{
		ExportSpec: f.exportSpec(), Folder: req.value("folder"), Cron: f.cron(),
		TimeZone: req.value("time_zone"), Paused: f.ticked("paused"),
	}
	if f.err == nil {
		if _, _, f.err = req.caller.SaveExportSchedule(req.ctx, id, in); f.err == nil {
			return req.redirect(exportSchedulesPath, req.locale.T("The schedule was saved."))
		}
	}
	groups, err := req.groupIDs()
	return req.renderFailure("export_schedule_edit", exportScheduleEditPage{ID: req.editedID(), Groups: groups}, cmp.Or(err, f.err))
}

func deleteExportSchedule(req *pageRequest) error {
	if err := req.caller.DeleteExportSchedule(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect(exportSchedulesPath, req.locale.T("The schedule was deleted."))
}
