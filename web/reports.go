package web

import (
	"cmp"
	"maps"
	"net/url"

	"headend/internal/metering"
	"headend/internal/report"
)

const (
	defaultReportDays = 30
	// smallFleet is the most meters for which a report runs as soon as its page opens.
	smallFleet = 200
)

// reportPage is what every report's page has.
type reportPage[Row any] struct {
	metering.Page[Row]
	Groups idList
	// Ran is false until a large fleet's report is asked for, and after an error.
	Ran       bool
	Downloads reportDownloads
}

// reportDownloads link to the whole of a report in the REST API.
type reportDownloads struct{ CSV, XLSX string }

func (req *pageRequest) reportDownloads(route string, query url.Values) reportDownloads {
	link := func(format string) string {
		query.Set("format", format)
		return apiLink(route, query)
	}
	workbook := link("xlsx")
	if req.locale.Code == "es" {
		query.Set("locale", "es")
	}
	return reportDownloads{CSV: link("csv"), XLSX: workbook}
}

// apiLink gives a link to a REST route. It leaves out empty parameters, which the API would refuse.
func apiLink(route string, query url.Values) string {
	query = maps.Clone(query)
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return "/api/v1" + route + "?" + query.Encode()
}

// selectionQuery gives a selection as the API takes it, with the named fields of the form.
func (req *pageRequest) selectionQuery(s report.Selection, names ...string) url.Values {
	query := url.Values{"meter": {s.Meter}, "group": {s.Group}, "from": {string(s.From)}, "to": {string(s.To)}}
	for _, name := range names {
		query.Set(name, req.value(name))
	}
	return query
}

// today gives the date in the default zone.
func (req *pageRequest) today() metering.Date {
	return metering.DateOf(req.service.Now().In(metering.MustZone(metering.DefaultZone)))
}

// defaultDays puts a range in a form that has none, so that the page shows which days it covers.
func (req *pageRequest) defaultDays(first, last metering.Date) {
	if req.value("from")+req.value("to") == "" {
		req.r.Form.Set("from", first.String())
		req.r.Form.Set("to", last.String())
	}
}

// waitsForSubmit reports whether a report should not run until the user submits its form, because it covers many
// meters. The form always sends formField, and a link to the page does not.
func (req *pageRequest) waitsForSubmit(formField string) (bool, error) {
	if req.r.URL.Query().Has(formField) || req.value("meter") != "" {
		return false, nil
	}
	return req.fleetIsLarge(req.value("group"))
}

func (req *pageRequest) fleetIsLarge(group string) (bool, error) {
	some, err := req.caller.Meters(req.ctx, metering.MeterQuery{Group: group}, metering.Paging{Limit: smallFleet})
	return some.Next != "", err
}

// reportSpec is one report: its template, its route in the API, and how to make a page of it.
type reportSpec[Row any] struct {
	template, route string
	// queryFields are the form's fields that are passed unchanged to the API.
	queryFields []string
	// scansFleet says that making one page may read every meter's data.
	scansFleet bool
	rows       func(*formReader, report.Selection) (metering.Page[Row], error)
}

func (s reportSpec[Row]) run(req *pageRequest) (data reportPage[Row], err error) {
	if data.Groups, err = req.groupIDs(); err != nil {
		return data, err
	}
	if s.scansFleet {
		req.defaultDays(req.today()-defaultReportDays, req.today()-1)
		if waits, err := req.waitsForSubmit("from"); waits || err != nil {
			return data, err
		}
	}
	f := formReader{pageRequest: req}
	selection := report.Selection{Scope: req.namedScope(), Span: f.days()}
	if f.err != nil {
		return data, f.err
	}
	data.Page, err = s.rows(&f, selection)
	err = cmp.Or(f.err, err)
	data.Ran, data.Downloads = err == nil, req.reportDownloads(s.route, req.selectionQuery(selection, s.queryFields...))
	return data, err
}

func (s reportSpec[Row]) show(req *pageRequest) error {
	data, err := s.run(req)
	return req.renderChecked(s.template, data, err)
}

var gapsReport = reportSpec[report.Gap]{
	template: "report_gaps", route: "/reports/gaps", queryFields: []string{"period", "justified"}, scansFleet: true,
	rows: func(f *formReader, s report.Selection) (metering.Page[report.Gap], error) {
		query := report.GapQuery{Selection: s, Period: metering.Period(f.whole("period")), Justified: f.yesOrNo("justified")}
		return f.caller.Gaps(f.ctx, query, f.paging())
	},
}

var qualityReport = reportSpec[report.PowerQuality]{
	template: "report_quality", route: "/reports/power-quality", scansFleet: true,
	rows: func(f *formReader, s report.Selection) (metering.Page[report.PowerQuality], error) {
		return f.caller.PowerQuality(f.ctx, s, f.paging())
	},
}

var interruptionsReport = reportSpec[report.Interruption]{
	template: "report_interruptions", route: "/reports/interruptions", scansFleet: true,
	rows: func(f *formReader, s report.Selection) (metering.Page[report.Interruption], error) {
		return f.caller.Interruptions(f.ctx, s, f.paging())
	},
}

var lineUsageReport = reportSpec[metering.LineUsage]{
	template: "report_lines", route: "/reports/lines",
	rows: func(f *formReader, s report.Selection) (metering.Page[metering.LineUsage], error) {
		return f.caller.LineUsage(f.ctx, s.Span, f.paging())
	},
}
