package main

// These are the steps of market-files.md.

func (w walk) describeFile() {
	w.choose("Format", "P1D · 60 min")
	w.fill("Group", "madrid")
	w.fill("Sender's code", "0031")
	w.fill("Receiver's code", "0762")
}

func (w walk) downloadMarketFile() {
	w.goTo("Reports", "Exports")
	w.describeFile()
	w.fill("First day", daysAgo(7))
	w.fill("Last day", daysAgo(1))
	w.press("Check the file")
	w.see("It leaves out these intervals. They are never written as zero.", "factory-02")
	w.picture("export-check.png", "main > form", "main > section.card")
	w.download("Download")
}

func (w walk) scheduleDailyFile() {
	w.goTo("Reports", "Daily files", "Add a schedule")
	w.fill("Id", "retailer")
	w.fill("Folder", "retailers/0762")
	w.describeFile()
	w.choose("Repeat", "Every day")
	w.press("Save")
	w.see("Next day to write: %s")
}
