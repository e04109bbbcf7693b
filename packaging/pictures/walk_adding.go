package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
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

// The guide shows these two files.
const (
	englishInventory = `id,name,line,link_address,read_key,groups,time_zone,cups,installed_on
workshop,Workshop,%[1]s,2,1,north,Europe/Madrid,ES9999000000000602NH0F,2026-02-03
school,School,%[1]s,3,1,north,Europe/Madrid,ES9999000000000603NL0F,2026-02-03
`
	spanishInventory = `Contador;Nombre;Línea;Dirección de enlace;Clave de lectura;Grupos;Zona horaria;CUPS;Fecha de instalación
taller;Taller;%[1]s;2;1;norte;Europe/Madrid;ES9999000000000602NH0F;2026-02-03
colegio;Colegio;%[1]s;3;1;norte;Europe/Madrid;ES9999000000000603NL0F;2026-02-03
`
)

func (w walk) importMeters() {
	path := filepath.Join(w.scratch, w.sample("meters.csv", "contadores.csv"))
	w.step("write the spreadsheet", func(context.Context) error {
		return os.WriteFile(path, fmt.Appendf(nil, w.sample(englishInventory, spanishInventory), w.newLine), 0o600)
	})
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
