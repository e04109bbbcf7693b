package web

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
)

type indicatorsPage struct {
	Groups idList
	metering.Performance
	// Ran is false when there is nothing to show. Kept says that the indicators are the morning's.
	Ran, Kept                   bool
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
	end := v.officeToday() + 1
	span := metering.Span{From: metering.Moment((end - usualReportDays).String()), To: metering.Moment(end.String())}
	history, err := v.caller.PerformanceHistory(v.ctx, p.query.Group, span, metering.Paging{Limit: pageSize})
	if err != nil {
		return err
	}
	p.Trend = history.Items
	slices.Reverse(p.Trend)
	if p.Kept, err = v.holdsBack("at"); err != nil || p.Kept && len(p.Trend) == 0 {
		return err
	}
	if p.Kept {
		p.Performance, p.query.At = p.Trend[0], metering.Moment(p.Trend[0].At.Format(time.RFC3339))
	} else if p.Performance, err = v.caller.Performance(v.ctx, p.query); err != nil {
		return err
	}
	p.Ran = true
	p.Downloads = v.reportDownloads("/reports/performance", url.Values{"group": {p.query.Group}, "at": {string(p.query.At)}})
	p.HistoryDownloads = v.reportDownloads("/reports/performance/history", url.Values{"group": {p.query.Group}})
	return nil
}

// Standard gives P24, P96 and P30 in the shape of the users' own.
func (p indicatorsPage) Standard() []metering.IndicatorValue {
	standard := func(id string, d metering.Delivery) metering.IndicatorValue {
		return metering.IndicatorValue{ID: id, Name: strings.ToUpper(id), Value: d.Percent, IndicatorCounts: metering.IndicatorCounts{Terms: d.Terms}}
	}
	return []metering.IndicatorValue{standard("p24", p.P24), standard("p96", p.P96), standard("p30", p.P30)}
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
	if err := v.caller.DeleteIndicator(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect("/reports", v.locale.T("The indicator was deleted."))
}
