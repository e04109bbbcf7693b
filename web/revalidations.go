package web

import (
	"slices"

	"headend/internal/metering"
)

const revalidationsPath = "/reports/findings/revalidations"

type revalidationsPage struct {
	metering.Page[metering.Revalidation]
	Groups idList
}

// Running reports whether the page has counts that are still changing.
func (p revalidationsPage) Running() bool {
	return slices.ContainsFunc(p.Items, func(r metering.Revalidation) bool { return !r.Done })
}

// LastDay turns the end of a range that is a date into the last day in it.
func (revalidationsPage) LastDay(to metering.Moment) string {
	if day, err := metering.ParseDate(string(to)); err == nil {
		return day.AddDays(-1).String()
	}
	return string(to)
}

func showRevalidations(req *pageRequest, failure error) (err error) {
	var page revalidationsPage
	if page.Groups, err = req.groupIDs(); err != nil {
		return err
	}
	if page.Page, err = req.caller.Revalidations(req.ctx, req.paging()); err != nil {
		return err
	}
	return req.renderChecked("revalidations", page, failure)
}

func startRevalidation(req *pageRequest) error {
	f := formReader{pageRequest: req}
	in := metering.RevalidationInput{Scope: req.namedScope(), Span: f.days(), Reread: f.ticked("reread")}
	if in.Scope == (metering.Scope{}) {
		in.Group = metering.AllMeters
	}
	if f.err != nil {
		return showRevalidations(req, f.err)
	}
	started, err := req.caller.Revalidate(req.ctx, in)
	switch {
	case err != nil:
		return showRevalidations(req, err)
	case !started.Done:
		return req.redirect(revalidationsPath, req.locale.T("Validation has started, and goes on in the background."))
	}
	return req.redirect(revalidationsPath, req.locale.T("Validation has ended. New findings: %d.", started.Found))
}
