package web

import (
	"net/url"

	"headend/internal/metering"
	"headend/internal/service"
)

type linePage struct {
	Line  metering.Line
	Calls metering.Page[metering.Call]
}

func showLines(v *visit) error {
	lines, err := v.caller.Lines(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.render("lines", lines)
}

func linePageOf(v *visit) (data linePage, err error) {
	id, err := serialID(v.pathID())
	if err == nil {
		data.Line, err = v.caller.Line(v.ctx, id)
	}
	if err == nil {
		data.Calls, err = v.caller.Calls(v.ctx, id, metering.Span{}, v.paging())
	}
	return data, err
}

func showLine(v *visit) error {
	data, err := linePageOf(v)
	if err != nil {
		return err
	}
	return v.renderWith("line", data, url.Values{"address": {data.Line.Address.With(data.Line.Options)}})
}

func changeLine(v *visit) error {
	data, err := linePageOf(v)
	if err != nil {
		return err
	}
	// The address was shown with every option, so one that is taken out goes back to its default.
	change := service.LineChange{Address: new(v.value("address")), Options: &metering.LineOptions{}}
	if _, err := v.caller.SaveLine(v.ctx, data.Line.ID, change); err != nil {
		return v.renderFailure("line", data, err)
	}
	return v.redirect(v.r.URL.Path, v.locale.T("The line is saved."))
}
