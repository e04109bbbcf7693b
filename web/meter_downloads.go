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
	first, fromErr := metering.ParseDate(v.value("from"))
	last, toErr := metering.ParseDate(v.value("to"))
	spec := metering.ExportSpec{Format: v.value("format"), Scope: metering.Scope{Meter: head.Meter.ID}, Data: v.value("data")}
	query := url.Values{"meter": {spec.Meter}, "from": {first.String()}, "to": {last.AddDays(1).String()}}
	if spec.Format == "csv" || spec.Format == "xlsx" {
		query.Set("data", cmp.Or(spec.Data, export.Curves))
		query.Set("locale", v.locale.Code)
	} else {
		spec.Sender, spec.Receiver = v.value("sender"), v.value("receiver")
		query.Set("sender", spec.Sender)
		if spec.Receiver != "" {
			query.Set("receiver", spec.Receiver)
		}
	}
	spec, err := export.CheckSpec(spec)
	switch {
	case fromErr != nil:
		err = metering.Invalid("from", "%v", fromErr)
	case toErr != nil || last < first:
		err = metering.Invalid("to", "%s", v.locale.T("Give a day that is not before the first."))
	}
	if err != nil {
		return v.renderFailure("meter_downloads", head, err)
	}
	return v.redirect("/api/v1/exports/"+url.PathEscape(spec.Format)+"?"+query.Encode(), "")
}
