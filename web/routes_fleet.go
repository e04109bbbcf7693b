package web

// fleetRoutes are the operator's daily pages.
func fleetRoutes(r routes) {
	r.get("/", showOverview)
	r.post("/retry-failing", retryFailing)

	r.get("/meters", showMeters)
	r.post("/meters", actOnSelection)
	r.get("/new-meter", showNewMeter)
	r.post("/new-meter", addMeter)
	r.get("/meters/{id}/edit", showMeterForm)
	r.post("/meters/{id}/edit", changeMeter)
	r.post("/meters/{id}/delete", deleteMeter)

	previewed := &previewedFiles{}
	r.get("/import", showImport)
	r.post("/import", previewed.preview)
	r.post("/import/confirm", previewed.confirm)
	r.get("/lines", showLines)
	r.get("/lines/{id}", showLine)
	r.post("/lines/{id}", changeLine)
	r.get("/discoveries", showDiscoveries)
	r.post("/discoveries", startScan)
	r.get("/discoveries/{id}", showAdoption)
	r.post("/discoveries/{id}", adoptDiscovery)
	r.post("/discoveries/{id}/dismiss", dismissDiscovery)

	r.get("/meters/{id}", onMeter(showMeterCurve))
	r.get("/meters/{id}/instant", onMeter(showMeterInstant))
	r.get("/meters/{id}/billing", onMeter(showMeterBilling))
	r.get("/meters/{id}/events", onMeter(showMeterEvents))
	r.get("/meters/{id}/findings", onMeter(showMeterFindings))
	r.post("/meters/{id}/findings", onMeter(acceptMeterFinding))
	r.get("/meters/{id}/configuration", onMeter(showMeterConfiguration))
	r.get("/meters/{id}/downloads", onMeter(showMeterDownloads))
	r.post("/meters/{id}/downloads", onMeter(downloadMeterFile))
	r.post("/meters/{id}/commands", readMeterNow)
	r.post("/meters/{id}/accept-swap", acceptMeterSwap)

	r.get("/commands", showCommands)
	r.get("/commands/{id}", showCommand)
	r.post("/commands/{id}/cancel", cancelCommand)
	r.post("/commands/{id}/retry", retryCommand)
	r.get("/batches", showBatches)
	r.get("/batches/{id}", showBatch)
	r.post("/batches/{id}/cancel", cancelBatch)
	r.post("/batches/{id}/retry", retryBatch)
}
