package web

import (
	"cmp"
	"net/url"

	"headend/internal/export"
	"headend/internal/metering"
)

func showMeterDownloads(v *visit, head meterHead) error {
	today := metering.DateOf(v.service.Now().In(head.Meter.Zone()))
	return v.renderWith("meter_downloads", head, url.Values{"from": {today.AddDays(-31).String()}, "to": {today.AddDays(-1).String()}})
}

// downloadMeterFile checks the form, so that a mistake is shown at its field, and leaves the file to the API.
func downloadMeterFile(v *visit, head meterHead) error {
	f := formReader{visit: v}
	request := export.Request{ExportSpec: metering.ExportSpec{Format: v.value("format"), Data: v.value("data")}, Span: f.days()}
	request.Meter = head.Meter.ID
	if v.locale.Code == "es" {
		request.Locale = v.locale.Code
	}
	// Nothing is read until the file is written.
	_, err := v.caller.Export(v.ctx, request)
	if err = cmp.Or(f.err, err); err != nil {
		return v.renderFailure("meter_downloads", head, err)
	}
	query := url.Values{"meter": {request.Meter}, "data": {request.Data}, "locale": {request.Locale}, "from": {string(request.From)}, "to": {string(request.To)}}
	return v.redirect(apiLink("/exports/"+url.PathEscape(request.Format), query), "")
}
