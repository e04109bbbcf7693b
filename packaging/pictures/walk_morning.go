package main

// These are the steps of morning.md.

func (w walk) readOverview() {
	w.goTo("Overview")
	w.await("wait for the first collection", "lack", `.counts a[href*="queued"], .counts a[href*="running"]`)
	w.see("No connection", "No answer", "Wrong key", "Wrong meter")
	w.picture("overview.png", "header", "#overview")

	w.press("P24")
	w.press("Show")
	w.see("Did not deliver")
}

func (w walk) correctKey() {
	w.goTo("Overview", "shop-06")
	w.picture("failing-meter.png", "main > .heading", "#health")
	w.press("See what was said on the line")
	w.see("What was said on the line")
	w.press("Open the meter")
	w.press("Edit")
	w.fill("Read key", "7")
	w.press("Save and test the connection")
	w.awaitEnd("The meter answered, with the serial number %s.")
}

func (w walk) collectMeter() {
	w.openMeter("shop-06")
	w.choose("What to read", "Collect")
	w.press("Read now")
	w.awaitEnd("Succeeded", "Answering")
}

// retryFailures cancels its batch, because the demo's silent meter never answers.
func (w walk) retryFailures() {
	w.goTo("Overview")
	w.pressInRow("No answer", "Retry")
	w.see("pv-09")
	w.press("Cancel")
	w.awaitEnd("Cancelled")
}

func (w walk) acceptFinding() {
	w.goTo("Reports", "Findings")
	w.fill("Or one meter", "factory-02")
	w.press("Show")
	// Only the finding on the quarter-hours ends at half past.
	w.pressInRow(":30", "Doubtful quality")
	w.fill("Why it can stand", w.sample("Supply cut, confirmed by the distributor", "Corte de suministro confirmado por la distribuidora"))
	w.picture("finding.png", "main > .card", "main > .card")
	w.press("Accept")
	w.see("The finding was accepted.")
}

func (w walk) setClock() {
	w.goTo("Meters")
	w.unfold("More filters")
	w.fill("Least drift, in seconds", "30")
	w.press("Search")
	w.press("factory-08")
	w.press("Configuration")
	w.press("Set clock")
	w.awaitEnd("Succeeded")
}
