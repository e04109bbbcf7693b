package main

// These are the steps of tariff-change.md.

const newTariff = "2.0TD-peninsula"

func (w walk) audit() {
	w.goTo("Tariffs")
	w.pressInRow("2.0TD", "Peninsula")
	w.fill("Or group", "madrid")
	w.press("Audit tariff")
}

func (w walk) auditGroup() {
	w.audit()
	w.awaitEnd("Meters that differ from the template")
	w.picture("audit.png", "#batch", "#batch > section:nth-of-type(2)")
}

func (w walk) programMeter() {
	w.openMeter("shop-01")
	w.press("Program")
	w.fill("Template", newTariff)
	w.press("Dry run: show the difference")
	w.awaitEnd("Differences", "Side effects")
	w.picture("dry-run.png", "main > .heading", "#outcome")
	w.press("Confirm: write this to the meter")
	w.awaitEnd("Verified.")
}

func (w walk) programGroup() {
	w.goTo("Groups", "Madrid", "Program")
	w.fill("Template", newTariff)
	w.press("Dry run: show the difference")
	w.awaitEnd("Meters with this outcome: %d")
	w.press("Confirm: start the rollout")
	w.awaitEnd("Finished")
	w.picture("rollout.png", "#batch", "#batch > section")

	w.audit()
	w.awaitEnd("Matches")
	w.await("see every meter match", "lack", "main .notice:not(.good)")
}

func (w walk) revertMeter() {
	w.openMeter("shop-01")
	w.press("Program")
	w.press("Preview a revert")
	w.awaitEnd("Differences")
	w.press("Confirm: write this to the meter")
	w.awaitEnd("Verified.")
}
