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

func showLines(req *pageRequest) error {
	lines, err := req.caller.Lines(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.render("lines", lines)
}

func linePageOf(req *pageRequest) (data linePage, err error) {
	id, err := numericID(req.pathID())
	if err == nil {
		data.Line, err = req.caller.Line(req.ctx, id)
	}
	if err == nil {
		data.Calls, err = req.caller.Calls(req.ctx, id, metering.Span{}, req.paging())
	}
	return data, err
}

func showLine(req *pageRequest) error {
	data, err := linePageOf(req)
	if err != nil {
		return err
	}
	return req.renderWith("line", data, url.Values{"address": {data.Line.Address.With(data.Line.Options)}})
}

func changeLine(req *pageRequest) error {
	data, err := linePageOf(req)
	if err != nil {
		return err
	}
	// The address was shown with every option, so one that is taken out goes back to its default.
	change := service.LineChange{Address: new(req.value("address")), Options: &metering.LineOptions{}}
	if _, err := req.caller.SaveLine(req.ctx, data.Line.ID, change); err != nil {
		return req.renderFailure("line", data, err)
	}
	return req.redirect(req.r.URL.Path, req.locale.T("The line is saved."))
}
