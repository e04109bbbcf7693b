package web

import "headend/internal/metering"

// fleetRoutes are the operator's daily pages.
func fleetRoutes(r routes) {
	r.get("/", showOverview)
	r.post("/retry-failing", retryFailing)

	r.get("/meters", showMeters)
	r.post("/meters", requireRole(metering.Operator, actOnSelection))
	r.get("/new-meter", requireRole(metering.Admin, showNewMeter))
	r.post("/new-meter", requireRole(metering.Admin, addMeter))
	r.get("/meters/{id}/edit", requireRole(metering.Admin, showMeterForm))
	r.post("/meters/{id}/edit", requireRole(metering.Admin, changeMeter))
	r.post("/meters/{id}/delete", deleteMeter)

	r.get("/import", requireRole(metering.Admin, showImport))
	r.post("/import", requireRole(metering.Admin, previewImport))
	r.post("/import/confirm", requireRole(metering.Admin, confirmImport))
	r.get("/lines", showLines)
	r.get("/lines/{id}", showLine)
	r.post("/lines/{id}", requireRole(metering.Admin, changeLine))
	r.get("/discoveries", showDiscoveries)
	r.post("/discoveries", requireRole(metering.Admin, startScan))
	r.get("/discoveries/{id}", requireRole(metering.Admin, showAdoption))
	r.post("/discoveries/{id}", requireRole(metering.Admin, adoptDiscovery))
	r.post("/discoveries/{id}/dismiss", requireRole(metering.Admin, dismissDiscovery))

	r.get("/meters/{id}", onMeter(showMeterCurve))
	r.get("/meters/{id}/instant", onMeter(showMeterInstant))
	r.get("/meters/{id}/billing", onMeter(showMeterBilling))
	r.get("/meters/{id}/events", onMeter(showMeterEvents))
	r.get("/meters/{id}/findings", onMeter(showMeterFindings))
	r.get("/meters/{id}/configuration", onMeter(showMeterConfiguration))
	r.get("/meters/{id}/downloads", onMeter(showMeterDownloads))
	r.post("/meters/{id}/downloads", onMeter(downloadMeterFile))
	r.post("/meters/{id}/commands", readMeterNow)
	r.get("/meters/{id}/accept-swap", requireRole(metering.Admin, showMeterSwap))
	r.post("/meters/{id}/accept-swap", requireRole(metering.Admin, acceptMeterSwap))

	r.get("/commands", showCommands)
	r.get("/commands/{id}", showCommand)
	r.post("/commands/{id}/cancel", cancelCommand)
	r.post("/commands/{id}/retry", retryCommand)
	r.get("/batches", showBatches)
	r.get("/batches/{id}", showBatch)
	r.post("/batches/{id}/cancel", cancelBatch)
	r.post("/batches/{id}/retry", retryBatch)
}
