package web

import (
	"cmp"
	"net/url"
	"slices"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
)

type indicatorsPage struct {
	Groups idList
	// Ran is false after an error.
	Ran                         bool
	Standard, Custom            []metering.IndicatorValue
	Trend                       []metering.Performance
	Downloads, HistoryDownloads reportDownloads
	query                       service.PerformanceQuery
}

// Meters links to those behind a term.
func (p indicatorsPage) Meters(indicator, term string) string {
	return "/reports/delivery?" + url.Values{"group": {p.query.Group}, "at": {string(p.query.At)}, "indicator": {indicator}, "term": {term}}.Encode()
}

// Undelivered counts the meters that were available and did not deliver.
func (indicatorsPage) Undelivered(terms metering.Terms) int { return terms.Available - terms.N }

func (v *visit) performanceQuery() service.PerformanceQuery {
	return service.PerformanceQuery{Group: v.value("group"), At: metering.Moment(v.value("at"))}
}

func showIndicators(v *visit) error {
	data := indicatorsPage{query: v.performanceQuery()}
	err := data.fill(v)
	return v.renderChecked("report_indicators", data, err)
}

func (p *indicatorsPage) fill(v *visit) (err error) {
	if p.Groups, err = v.groupIDs(); err != nil {
		return err
	}
	found, err := v.caller.Performance(v.ctx, p.query)
	if err != nil {
		return err
	}
	standard := func(id, name string, d metering.Delivery) metering.IndicatorValue {
		return metering.IndicatorValue{ID: id, Name: name, Value: d.Percent, IndicatorCounts: metering.IndicatorCounts{Terms: d.Terms}}
	}
	p.Standard = []metering.IndicatorValue{standard("p24", "P24", found.P24), standard("p96", "P96", found.P96), standard("p30", "P30", found.P30)}
	end := metering.DateOf(found.At) + 1
	span := metering.Span{From: metering.Moment((end - usualReportDays).String()), To: metering.Moment(end.String())}
	history, err := v.caller.PerformanceHistory(v.ctx, p.query.Group, span, metering.Paging{Limit: pageSize})
	slices.Reverse(history.Items)
	p.Ran, p.Custom, p.Trend = err == nil, found.Custom, history.Items
	p.Downloads = v.reportDownloads("/reports/performance", v.selectionQuery(report.Selection{}, "group", "at"))
	p.HistoryDownloads = v.reportDownloads("/reports/performance/history", v.selectionQuery(report.Selection{}, "group"))
	return err
}

var deliveryReport = reportSpec[report.MeterPerformance]{
	template: "report_delivery", route: "/reports/performance/meters", passed: []string{"at", "indicator", "term"},
	rows: func(f *formReader, _ report.Selection) (metering.Page[report.MeterPerformance], error) {
		query := service.TermQuery{PerformanceQuery: f.performanceQuery(), Indicator: f.value("indicator"), Term: f.value("term")}
		return f.caller.PerformanceMeters(f.ctx, query, f.paging())
	},
}

type indicatorEditPage struct{ ID string }

func editIndicator(v *visit) (err error) {
	in := metering.Indicator{Days: 7, Formula: "100 * complete_days / due_days"}
	if id := v.editedID(); id != "" {
		if in, err = v.caller.Indicator(v.ctx, id); err != nil {
			return err
		}
	}
	start := formStart{"name": {in.Name}, "formula": {in.Formula}}
	start.whole("days", in.Days)
	return v.renderWith("report_indicator_edit", indicatorEditPage{in.ID}, url.Values(start))
}

func saveIndicator(v *visit) (err error) {
	f := formReader{visit: v}
	in := metering.Indicator{ID: idToSave(&f, v.caller.Indicator), Name: v.value("name"), Days: f.whole("days"), Formula: v.value("formula")}
	if f.err == nil {
		_, _, err = v.caller.SaveIndicator(v.ctx, in)
	}
	if err := cmp.Or(f.err, err); err != nil {
		return v.renderFailure("report_indicator_edit", indicatorEditPage{v.editedID()}, err)
	}
	return v.redirect("/reports", v.locale.T("The indicator was saved."))
}

func deleteIndicator(v *visit) error {
	if err := v.caller.DeleteIndicator(v.ctx, v.param("id")); err != nil {
		return err
	}
	return v.redirect("/reports", v.locale.T("The indicator was deleted."))
}
