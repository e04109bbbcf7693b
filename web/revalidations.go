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

func showRevalidations(v *visit, failure error) (err error) {
	var page revalidationsPage
	if page.Groups, err = v.groupIDs(); err != nil {
		return err
	}
	if page.Page, err = v.caller.Revalidations(v.ctx, v.paging()); err != nil {
		return err
	}
	return v.renderChecked("revalidations", page, failure)
}

func startRevalidation(v *visit) error {
	f := formReader{visit: v}
	in := metering.RevalidationInput{Scope: v.namedScope(), Span: f.days(), Reread: f.ticked("reread")}
	if in.Scope == (metering.Scope{}) {
		in.Group = metering.AllMeters
	}
	if f.err != nil {
		return showRevalidations(v, f.err)
	}
	started, err := v.caller.Revalidate(v.ctx, in)
	switch {
	case err != nil:
		return showRevalidations(v, err)
	case !started.Done:
		return v.redirect(revalidationsPath, v.locale.T("Validation has started, and goes on in the background."))
	}
	return v.redirect(revalidationsPath, v.locale.T("Validation has ended. New findings: %d.", started.Found))
}
