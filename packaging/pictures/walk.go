package main

import (
	"fmt"
	"log"
	"time"

	"headend/internal/metering"
)

// walk follows the guide through one demo.
type walk struct {
	*browser
	language, panel, password string
	// newLine has five simulated meters that are not on record.
	newLine string
	// guide is the folder of this language's pages.
	guide   string
	scratch string
}

// followGuide orders the tasks so that none mends a fault that a later one must show.
func (w walk) followGuide() error {
	for _, task := range []struct {
		name string
		do   func()
	}{
		{"signing in", w.signIn},
		{"reading the overview", w.readOverview},
		{"reading a chart", w.readChart},
		{"finding gaps", w.findGaps},
		{"correcting a key", w.correctKey},
		{"reading a gap again", w.readGapAgain},
		{"collecting a meter", w.collectMeter},
		{"retrying", w.retryFailures},
		{"accepting a finding", w.acceptFinding},
		{"setting a clock", w.setClock},
		{"justifying a gap", w.justifyGap},
		{"accepting a swap", w.acceptSwap},
		{"correcting a swap's date", w.correctSwapDate},
		{"downloading a market file", w.downloadMarketFile},
		{"scheduling a daily file", w.scheduleDailyFile},
		{"auditing a group", w.auditGroup},
		{"programming a meter", w.programMeter},
		{"programming a group", w.programGroup},
		{"reverting", w.revertMeter},
		{"adding a meter", w.addMeter},
		{"importing meters", w.importMeters},
		{"scanning a line", w.scanLine},
		{"withdrawing readings", w.withdrawReadings},
	} {
		log.Printf("%s: %s", w.language, task.name)
		if task.do(); w.err != nil {
			return fmt.Errorf("%s: %w", task.name, w.err)
		}
	}
	return nil
}

func (w walk) openMeter(id string) {
	w.goTo("Meters")
	w.fill("Id, name, CUPS or serial number", id)
	w.press("Search")
	w.press(id)
}

// sample picks what the user types in this language.
func (w walk) sample(english, spanish string) string {
	if w.language == "es" {
		return spanish
	}
	return english
}

// daysAgo gives a day in Madrid, as a date field takes it.
func daysAgo(days int) string {
	return metering.DateOf(time.Now().In(metering.MustZone(metering.DefaultZone))).AddDays(-days).String()
}
