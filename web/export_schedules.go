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

func listExportSchedules(v *visit) error {
	found, err := v.caller.ExportSchedules(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.render("export_schedules", exportSchedulesPage{Page: found, Enabled: v.service.ExportDirectory != "", locale: v.locale})
}

type exportScheduleEditPage struct {
	ID     string
	Groups idList
}

func editExportSchedule(v *visit) (err error) {
	data := exportScheduleEditPage{ID: v.editedID()}
	var s metering.ExportSchedule
	s.Cron, s.TimeZone = "0 8 * * *", metering.DefaultZone
	if data.Groups, err = v.groupIDs(); err == nil && data.ID != "" {
		s, err = v.caller.ExportSchedule(v.ctx, data.ID)
	}
	if err != nil {
		return err
	}
	start := exportFormOf(s.ExportSpec)
	start.recurrence(recurrenceOf(s.Cron))
	start.text("folder", s.Folder)
	start.text("time_zone", s.TimeZone)
	start.tick("paused", s.Paused)
	return v.renderWith("export_schedule_edit", data, url.Values(start))
}

func saveExportSchedule(v *visit) error {
	f := formReader{visit: v}
	id := idToSave(&f, v.caller.ExportSchedule)
	in := metering.ExportScheduleInput{ExportSpec: f.exportSpec(), Folder: v.value("folder"), Cron: f.cron(), TimeZone: v.value("time_zone"), Paused: f.ticked("paused")}
	if f.err == nil {
		if _, _, f.err = v.caller.SaveExportSchedule(v.ctx, id, in); f.err == nil {
			return v.redirect(exportSchedulesPath, v.locale.T("The schedule was saved."))
		}
	}
	groups, err := v.groupIDs()
	return v.renderFailure("export_schedule_edit", exportScheduleEditPage{ID: v.editedID(), Groups: groups}, cmp.Or(err, f.err))
}

func deleteExportSchedule(v *visit) error {
	if err := v.caller.DeleteExportSchedule(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect(exportSchedulesPath, v.locale.T("The schedule was deleted."))
}
