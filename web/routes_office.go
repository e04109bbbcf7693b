package web

import "headend/internal/metering"

// officeRoutes are the back office's pages: programming, tariffs, groups, schedules and reports.
func officeRoutes(r routes) {
	r.get("/program", requireRole(metering.Admin, showProgram))
	r.post("/program", requireRole(metering.Admin, startDryRun))
	r.get("/program/commands/{id}", showDryRun)
	r.post("/program/commands/{id}", confirmDryRun)
	r.post("/program/commands/{id}/revert", previewRevert)
	r.get("/program/batches/{id}", showGroupDryRun)
	r.post("/program/batches/{id}", confirmGroupDryRun)
	r.post("/program/batches/{id}/stop", stopGroupDryRun)
	r.post("/program/batches/{id}/resume", resumeRollout)

	r.get("/tariffs", listTariffs)
	r.get("/tariffs/{id}", showTariff)
	r.post("/tariffs/{id}/audit", auditAgainstTariff)
	r.editor("/tariffs", metering.Admin, editTariff, saveTariff, deleteTariff)

	r.get("/groups", showGroupTree)
	r.get("/groups/{id}", showGroup)
	r.post("/groups/{id}/commands", sendToWholeGroup)
	r.editor("/groups", metering.Admin, editGroup, saveGroup, deleteGroup)

	r.get("/schedules", listSchedules)
	r.post("/schedules/{id}/pause", pauseSchedule)
	r.editor("/schedules", metering.Operator, editSchedule, saveSchedule, deleteSchedule)

	r.get("/reports", showIndicators)
	r.get("/reports/delivery", deliveryReport.show)
	r.editor("/reports/indicators", metering.Operator, editIndicator, saveIndicator, deleteIndicator)
	r.get("/reports/energy", showEnergyReport)
	r.get("/reports/gaps", gapsReport.show)
	r.get("/reports/findings", showFindingsReport)
	r.get(revalidationsPath, func(req *pageRequest) error { return showRevalidations(req, nil) })
	r.post(revalidationsPath, requireRole(metering.Operator, startRevalidation))
	r.get("/reports/findings/{id}", showReportedFinding)
	r.post("/reports/findings/{id}", acceptReportedFinding)
	r.get("/reports/power-quality", qualityReport.show)
	r.get("/reports/interruptions", interruptionsReport.show)
	r.get("/reports/lines", lineUsageReport.show)
	r.get(unavailabilitiesPath, listUnavailabilities)
	r.editor(unavailabilitiesPath, metering.Operator, editUnavailability, saveUnavailability, withdrawUnavailability)
	r.get("/reports/exports", showExport)
	r.get(exportSchedulesPath, listExportSchedules)
	r.editor(exportSchedulesPath, metering.Admin, editExportSchedule, saveExportSchedule, deleteExportSchedule)
}

// editor adds the routes that edit and delete the records under a path. Editing the id unsavedID adds a record.
func (r routes) editor(path string, role metering.Role, edit, save, remove handler) {
	r.get(path+"/{id}/edit", requireRole(role, edit))
	r.post(path+"/{id}/edit", requireRole(role, save))
	r.post(path+"/{id}/delete", requireRole(role, remove))
}
