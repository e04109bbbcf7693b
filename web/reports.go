package web

import (
	"cmp"
	"maps"
	"net/url"

	"headend/internal/metering"
	"headend/internal/report"
)

const (
	usualReportDays = 30
	// smallFleet is the most meters that a report goes through without being asked to.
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

func (v *visit) reportDownloads(route string, query url.Values) reportDownloads {
	link := func(format string) string {
		query.Set("format", format)
		return apiLink(route, query)
	}
	workbook := link("xlsx")
	if v.locale.Code == "es" {
		query.Set("locale", "es")
	}
	return reportDownloads{CSV: link("csv"), XLSX: workbook}
}

// apiLink leaves out empty parameters, which the API would refuse.
func apiLink(route string, query url.Values) string {
	query = maps.Clone(query)
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return "/api/v1" + route + "?" + query.Encode()
}

// selectionQuery gives a selection as the API takes it, with the named fields of the form.
func (v *visit) selectionQuery(s report.Selection, names ...string) url.Values {
	query := url.Values{"meter": {s.Meter}, "group": {s.Group}, "from": {string(s.From)}, "to": {string(s.To)}}
	for _, name := range names {
		query.Set(name, v.value(name))
	}
	return query
}

func (v *visit) officeToday() metering.Date {
	return metering.DateOf(v.service.Now().In(metering.MustZone(metering.DefaultZone)))
}

// startDays puts a range in a form that has none, so that the page shows which days it covers.
func (v *visit) startDays(first, last metering.Date) {
	if v.value("from")+v.value("to") == "" {
		v.r.Form.Set("from", first.String())
		v.r.Form.Set("to", last.String())
	}
}

// holdsBack reports whether the page is about many meters, and was reached by
// a link. Its own form always sends the named field.
func (v *visit) holdsBack(formField string) (bool, error) {
	if v.r.URL.Query().Has(formField) || v.value("meter") != "" {
		return false, nil
	}
	return v.fleetIsLarge(v.value("group"))
}

func (v *visit) fleetIsLarge(group string) (bool, error) {
	some, err := v.caller.Meters(v.ctx, metering.MeterQuery{Group: group}, metering.Paging{Limit: smallFleet})
	return some.Next != "", err
}

// reportSpec is one report: its template, its route in the API, and how to make a page of it.
type reportSpec[Row any] struct {
	template, route string
	// passed are the form's fields that the API takes as they are.
	passed []string
	// walksFleet says that one page may go through every meter's data.
	walksFleet bool
	rows       func(*formReader, report.Selection) (metering.Page[Row], error)
}

func (s reportSpec[Row]) run(v *visit) (data reportPage[Row], err error) {
	if data.Groups, err = v.groupIDs(); err != nil {
		return data, err
	}
	if s.walksFleet {
		v.startDays(v.officeToday()-usualReportDays, v.officeToday()-1)
		if held, err := v.holdsBack("from"); held || err != nil {
			return data, err
		}
	}
	f := formReader{visit: v}
	selection := report.Selection{Scope: v.namedScope(), Span: f.days()}
	if f.err != nil {
		return data, f.err
	}
	data.Page, err = s.rows(&f, selection)
	err = cmp.Or(f.err, err)
	data.Ran, data.Downloads = err == nil, v.reportDownloads(s.route, v.selectionQuery(selection, s.passed...))
	return data, err
}

func (s reportSpec[Row]) show(v *visit) error {
	data, err := s.run(v)
	return v.renderChecked(s.template, data, err)
}

var gapsReport = reportSpec[report.Gap]{
	template: "report_gaps", route: "/reports/gaps", passed: []string{"period", "justified"}, walksFleet: true,
	rows: func(f *formReader, s report.Selection) (metering.Page[report.Gap], error) {
		return f.caller.Gaps(f.ctx, report.GapQuery{Selection: s, Period: metering.Period(f.whole("period")), Justified: f.yesOrNo("justified")}, f.paging())
	},
}

var qualityReport = reportSpec[report.PowerQuality]{
	template: "report_quality", route: "/reports/power-quality", walksFleet: true,
	rows: func(f *formReader, s report.Selection) (metering.Page[report.PowerQuality], error) {
		return f.caller.PowerQuality(f.ctx, s, f.paging())
	},
}

var interruptionsReport = reportSpec[report.Interruption]{
	template: "report_interruptions", route: "/reports/interruptions", walksFleet: true,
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
