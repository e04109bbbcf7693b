package web

// fleetRoutes are the operator's daily pages.
func fleetRoutes(r routes) {
	r.get("/", func(v *visit) error { return v.render("error", none{}) })
}
