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

// exportSpec passes over the fields that the chosen format does not take.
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

func exportFormOf(spec metering.ExportSpec) formStart {
	start := formStart{
		"format": {spec.Format}, "meter": {spec.Meter}, "group": {spec.Group}, "sender": {spec.Sender}, "receiver": {spec.Receiver},
		"compress": {spec.Compress}, "data": {spec.Data}, "kind": {string(spec.Kind)}, "locale": {spec.Locale},
	}
	start.whole("period", int(spec.Period))
	return start
}

// showExport shows what a file would leave out before it links to it, since an operator's download takes up a version.
func showExport(v *visit) (err error) {
	var data exportPage
	if data.Groups, err = v.groupIDs(); err != nil {
		return err
	}
	v.startDays(v.officeToday()-1, v.officeToday()-1)
	if v.value("format") != "" {
		err = data.check(v)
	}
	return v.renderChecked("exports", data, err)
}

func (p *exportPage) check(v *visit) error {
	f := formReader{visit: v}
	request := export.Request{ExportSpec: f.exportSpec(), Span: f.days()}
	query := url.Values(exportFormOf(request.ExportSpec))
	query.Del("format")
	if request.Sender != "" {
		request.Version = optionalWhole[int](&f, "version")
		query.Set("version", v.value("version"))
	}
	// Listing omissions takes no codes, so it would not notice a bad one.
	_, err := export.CheckSpec(request.ExportSpec)
	if err := cmp.Or(f.err, err); err != nil {
		return err
	}
	if p.Curves = request.Data == "" || request.Data == export.Curves; p.Curves {
		p.Omissions, err = v.caller.Omissions(v.ctx, request, v.paging())
	} else {
		// A spreadsheet takes up no version, and nothing is read until it is written.
		_, err = v.caller.Export(v.ctx, request)
	}
	if err != nil {
		return err
	}
	query.Set("from", string(request.From))
	query.Set("to", string(request.To))
	p.Download = apiLink("/exports/"+url.PathEscape(request.Format), query)
	return nil
}
