package main

// These are the steps of swapping-a-meter.md.

func (w walk) acceptSwap() {
	w.goTo("Overview", "factory-05")
	w.fill("Swapped at", daysAgo(1)+"T10:30")
	w.picture("swap.png", "main > .heading", "#health")
	w.press("Accept the swap")
	w.awaitEnd("The swap to serial number %s is saved, and the meter is being read.", "Succeeded", "Answering")
}

func (w walk) correctSwapDate() {
	w.press("%s 10:30")
	w.fill("Swapped at", daysAgo(1)+"T12:30")
	w.press("Save, and read the meter")
	w.press("Save, and withdraw the readings")
	w.awaitEnd("Succeeded")
}
