package main

import "github.com/chromedp/chromedp"

// These are the steps of gaps.md.

func (w walk) listGaps(meter string) {
	w.goTo("Reports", "Gaps")
	w.fill("Or one meter", meter)
	w.choose("Justification", "Not justified")
	w.press("Show")
}

func (w walk) findGaps() {
	w.listGaps("")
	w.see("factory-02", "shop-06")
	w.picture("gaps.png", "main > .tabs", "main > section.card")
}

// openIncompleteDay presses the first day in a meter's calendar that lacks intervals.
func (w walk) openIncompleteDay() {
	w.load("open an incomplete day", chromedp.Click(chromedp.CSS("a.day.partial, a.day.gap")))
}

func (w walk) readGapAgain() {
	w.listGaps("shop-06")
	w.press("shop-06")
	w.openIncompleteDay()
	w.press("Ask the meter for these days")
	w.awaitEnd("Succeeded")
	w.await("see the gap filled", "lack", ".band.gap")

	w.listGaps("factory-02")
	w.press("factory-02")
	w.openIncompleteDay()
	w.press("Ask the meter for these days")
	w.awaitEnd("The meter did not give these intervals.")
}

func (w walk) justifyGap() {
	w.listGaps("factory-02")
	w.press("Justify")
	w.choose("Reason", "Planned outage")
	w.fill("Comment", w.sample("Work order 4471", "Orden de trabajo 4471"))
	w.picture("justify.png", "main > form", "main > form")
	w.press("Save")
	w.see("The unavailability was saved.")
	w.listGaps("factory-02")
	w.see("No gap matches. Widen the days or the filters to look further.")
}
