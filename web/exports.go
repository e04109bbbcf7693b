package web

import (
	"cmp"
	"net/url"

	"headend/internal/export"
	"headend/internal/metering"
)

type exportPage struct {
	Groups idList
	// Download is set once the request has been checked.
	Download  string
	Curves    bool
	Omissions metering.Page[export.Omission]
}

// exportSpec reads the export form. It ignores the fields that the chosen format does not take.
func (f *formReader) exportSpec() metering.ExportSpec {
	spec := metering.ExportSpec{Format: f.value("format"), Scope: f.namedScope(), Compress: f.value("compress")}
	if spec.Format == "csv" || spec.Format == "xlsx" {
		spec.Data, spec.Locale = f.value("data"), f.value("locale")
		spec.Period, spec.Kind = metering.Period(f.whole("period")), metering.Kind(f.value("kind"))
	} else {
		spec.Sender, spec.Receiver = f.value("sender"), f.value("receiver")
	}
	return spec
}

func exportFormOf(spec metering.ExportSpec) formValues {
	values := formValues{
		"format": {spec.Format}, "meter": {spec.Meter}, "group": {spec.Group}, "sender": {spec.Sender}, "receiver": {spec.Receiver},
		"compress": {spec.Compress}, "data": {spec.Data}, "kind": {string(spec.Kind)}, "locale": {spec.Locale},
	}
	values.whole("period", int(spec.Period))
	return values
}

// showExport lists what a file would leave out before it links to the file, since each download uses up a version
// number.
func showExport(req *pageRequest) (err error) {
	var data exportPage
	if data.Groups, err = req.groupIDs(); err != nil {
		return err
	}
	req.defaultDays(req.today()-1, req.today()-1)
	if req.value("format") != "" {
		err = data.check(req)
	}
	return req.renderChecked("exports", data, err)
}

func (p *exportPage) check(req *pageRequest) error {
	f := formReader{pageRequest: req}
	request := export.Request{ExportSpec: f.exportSpec(), Span: f.days()}
	query := url.Values(exportFormOf(request.ExportSpec))
	query.Del("format")
	if request.Sender != "" {
		request.Version = optionalWhole[int](&f, "version")
		query.Set("version", req.value("version"))
	}
	// Omissions ignores the sender's and the receiver's codes, so they are checked here.
	_, err := export.CheckSpec(request.ExportSpec)
	if err := cmp.Or(f.err, err); err != nil {
		return err
	}
	if p.Curves = request.Data == "" || request.Data == export.Curves; p.Curves {
		p.Omissions, err = req.caller.Omissions(req.ctx, request, req.paging())
	} else {
		// This only checks the request. A spreadsheet has no version number, and nothing is read until it is written.
		_, err = req.caller.Export(req.ctx, request)
	}
	if err != nil {
		return err
	}
	query.Set("from", string(request.From))
	query.Set("to", string(request.To))
	p.Download = apiLink("/exports/"+url.PathEscape(request.Format), query)
	return nil
}
