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
	// Ran is false when there is nothing to show. Stored says that the indicators were stored this morning, not worked
	// out now.
	Ran, Stored                 bool
	Trend                       []metering.Performance
	Downloads, HistoryDownloads reportDownloads
	query                       service.PerformanceQuery
}

// Meters gives the link to the meters that a term of an indicator counts.
func (p indicatorsPage) Meters(indicator, term string) string {
	query := url.Values{"group": {p.query.Group}, "at": {string(p.query.At)}, "indicator": {indicator}, "term": {term}}
	return "/reports/delivery?" + query.Encode()
}

// Undelivered counts the meters that were available and did not deliver.
func (indicatorsPage) Undelivered(terms metering.Terms) int { return terms.Available - terms.N }

func (req *pageRequest) performanceQuery() service.PerformanceQuery {
	return service.PerformanceQuery{Group: req.value("group"), At: metering.Moment(req.value("at"))}
}

func showIndicators(req *pageRequest) error {
	data := indicatorsPage{query: req.performanceQuery()}
	err := data.load(req)
	return req.renderChecked("report_indicators", data, err)
}

func (p *indicatorsPage) load(req *pageRequest) (err error) {
	if p.Groups, err = req.groupIDs(); err != nil {
		return err
	}
	end := req.today() + 1
	span := metering.Span{From: metering.Moment((end - defaultReportDays).String()), To: metering.Moment(end.String())}
	history, err := req.caller.PerformanceHistory(req.ctx, p.query.Group, span, metering.Paging{Limit: pageSize})
	if err != nil {
		return err
	}
	p.Trend = history.Items
	slices.Reverse(p.Trend)
	if p.Stored, err = req.waitsForSubmit("at"); err != nil || p.Stored && len(p.Trend) == 0 {
		return err
	}
	if p.Stored {
		p.Performance, p.query.At = p.Trend[0], metering.Moment(p.Trend[0].At.Format(time.RFC3339))
	} else if p.Performance, err = req.caller.Performance(req.ctx, p.query); err != nil {
		return err
	}
	p.Ran = true
	p.Downloads = req.reportDownloads("/reports/performance", url.Values{"group": {p.query.Group}, "at": {string(p.query.At)}})
	p.HistoryDownloads = req.reportDownloads("/reports/performance/history", url.Values{"group": {p.query.Group}})
	return nil
}

// Standard gives P24, P96 and P30 in the same form as the users' own indicators.
func (p indicatorsPage) Standard() []metering.IndicatorValue {
	standard := func(id string, d metering.DeliveryRate) metering.IndicatorValue {
		return metering.IndicatorValue{
			ID: id, Name: strings.ToUpper(id), Value: d.Percent,
			IndicatorCounts: metering.IndicatorCounts{Terms: d.Terms},
		}
	}
	return []metering.IndicatorValue{standard("p24", p.P24), standard("p96", p.P96), standard("p30", p.P30)}
}

var deliveryReport = reportSpec[report.MeterPerformance]{
	template: "report_delivery", route: "/reports/performance/meters", queryFields: []string{"at", "indicator", "term"},
	rows: func(f *formReader, _ report.Selection) (metering.Page[report.MeterPerformance], error) {
		query := service.TermQuery{PerformanceQuery: f.performanceQuery(), Indicator: f.value("indicator"), Term: f.value("term")}
		return f.caller.PerformanceMeters(f.ctx, query, f.paging())
	},
}

type indicatorEditPage struct{ ID string }

func editIndicator(req *pageRequest) (err error) {
	in := metering.Indicator{Days: 7, Formula: "100 * complete_days / due_days"}
	if id := req.editedID(); id != "" {
		if in, err = req.caller.Indicator(req.ctx, id); err != nil {
			return err
		}
	}
	values := formValues{"name": {in.Name}, "formula": {in.Formula}}
	values.whole("days", in.Days)
	return req.renderWith("report_indicator_edit", indicatorEditPage{in.ID}, url.Values(values))
}

func saveIndicator(req *pageRequest) (err error) {
	f := formReader{pageRequest: req}
	in := metering.Indicator{
		ID: idToSave(&f, req.caller.Indicator), Name: req.value("name"),
		Days: f.whole("days"), Formula: req.value("formula"),
	}
	if f.err == nil {
		_, _, err = req.caller.SaveIndicator(req.ctx, in)
	}
	if err := cmp.Or(f.err, err); err != nil {
		return req.renderFailure("report_indicator_edit", indicatorEditPage{req.editedID()}, err)
	}
	return req.redirect("/reports", req.locale.T("The indicator was saved."))
}

func deleteIndicator(req *pageRequest) error {
	if err := req.caller.DeleteIndicator(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect("/reports", req.locale.T("The indicator was deleted."))
}
