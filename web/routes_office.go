package web

// officeRoutes are the pages for planning, reports and administration.
func officeRoutes(routes) {}
