package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// These are the steps of adding-meters.md.

func (w walk) addMeter() {
	w.goTo("Meters", "Add a meter")
	w.fill("Id", w.sample("bakery", "panaderia"))
	w.fill("Name", w.sample("Bakery", "Panadería"))
	w.fill("CUPS", "ES9999000000000529DZ0F")
	w.fill("Groups", w.sample("north", "norte"))
	w.fill("Installed on", daysAgo(7))
	w.fill("Line", w.newLine)
	w.fill("Link address", "1")
	w.fill("Read key", "1")
	w.picture("add-meter.png", "main > h1", "main > form")
	w.press("Save and test the connection")
	w.awaitEnd("The meter answered, with the serial number %s.")
	w.press("Read now")
	w.awaitEnd("Succeeded", "Completeness")
}

var csvBlock = regexp.MustCompile("(?s)```csv\n(.*?) *```")

// saveInventory saves the spreadsheet that the guide shows, with the simulator's real address.
func (w walk) saveInventory(path string) error {
	page, err := os.ReadFile(filepath.Join(w.guide, "adding-meters.md"))
	if err != nil {
		return err
	}
	block := csvBlock.FindSubmatch(page)
	if block == nil {
		return errors.New("adding-meters.md shows no CSV file")
	}
	var rows string
	for row := range strings.Lines(string(block[1])) {
		rows += strings.ReplaceAll(strings.TrimLeft(row, " "), "tcp://127.0.0.1:4001", w.newLine)
	}
	return os.WriteFile(path, []byte(rows), 0o600)
}

func (w walk) importMeters() {
	path := filepath.Join(w.scratch, w.sample("meters.csv", "contadores.csv"))
	w.step("write the spreadsheet", func(context.Context) error { return w.saveInventory(path) })
	w.goTo("Meters", "Import")
	w.upload(path)
	w.press("Preview")
	w.picture("import-preview.png", "main > h1", "main > .card")
	w.press("Confirm the import")
	w.see("Imported. New: %d. Changed: %d. Unchanged: %d.")

	w.goTo("Meters")
	w.fill("Group", w.sample("north", "norte"))
	w.press("Search")
	w.tick("Select all on this page")
	w.choose("With the selected meters", "Collect")
	w.press("Apply")
	w.awaitEnd("Succeeded")
}

func (w walk) scanLine() {
	w.goTo("Meters", "Scans")
	w.fill("Line", w.newLine)
	w.fill("Link addresses", "1-5")
	w.fill("Keys to try, with spaces between them", "1")
	w.press("Start the scan")
	w.awaitEnd("New meter")
	w.press("Adopt what was found")
	w.picture("scan.png", "main > .tabs", "main > section.card")
	w.press("Adopt")
	w.fill("Id", w.sample("garage", "garaje"))
	w.press("Adopt")
	w.see("Load curve")
}

func (w walk) withdrawReadings() {
	w.openMeter("shop-04")
	w.press("Edit")
	w.fill("Time zone", "Atlantic/Canary")
	w.press("Save")
	w.see("Days of stored readings that will be withdrawn: %d.")
	w.picture("withdrawal.png", "main > h1", "main > form")
	w.press("Save, and withdraw the readings")
	w.see("Days of readings withdrawn, to be read again: %d.")
}
