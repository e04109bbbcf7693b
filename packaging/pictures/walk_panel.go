package main

// These are the steps of the guide's README.md.

func (w walk) signIn() {
	w.open(w.panel)
	w.fill("User", "admin")
	w.fill("Password", w.password)
	w.press("Sign in")
	w.see("Overview")
}

func (w walk) readChart() {
	w.openMeter("factory-01")
	w.press("Week")
	// The latest week may end with today, which is partly empty.
	w.press("‹")
	w.picture("meter.png", "header", "#reading > .card")

	w.openMeter("factory-02")
	w.openIncompleteDay()
	w.see("Missing", "Doubtful")
	w.picture("chart-bands.png", "#reading > .card", "#reading")
	w.unfold("Values as a table")
}
