package web

import (
	"cmp"
	"net/url"

	"headend/internal/export"
	"headend/internal/metering"
)

func showMeterDownloads(req *pageRequest, head meterHead) error {
	today := metering.DateOf(req.service.Now().In(head.Meter.Zone()))
	return req.renderWith("meter_downloads", head, url.Values{
		"from": {today.AddDays(-31).String()}, "to": {today.AddDays(-1).String()},
	})
}

// downloadMeterFile checks the form, so that a mistake is shown at its field, and leaves the file to the API.
func downloadMeterFile(req *pageRequest, head meterHead) error {
	f := formReader{pageRequest: req}
	request := export.Request{ExportSpec: metering.ExportSpec{Format: req.value("format"), Data: req.value("data")}, Span: f.days()}
	request.Meter = head.Meter.ID
	if req.locale.Code == "es" {
		request.Locale = req.locale.Code
	}
	// Nothing is read until the file is written.
	_, err := req.caller.Export(req.ctx, request)
	if err = cmp.Or(f.err, err); err != nil {
		return req.renderFailure("meter_downloads", head, err)
	}
	query := url.Values{
		"meter": {request.Meter}, "data": {request.Data}, "locale": {request.Locale},
		"from": {string(request.From)}, "to": {string(request.To)},
	}
	return req.redirect(apiLink("/exports/"+url.PathEscape(request.Format), query), "")
}
