package web

import (
	"strconv"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
)

// energyRowsShown has room for a week of hourly rows.
const energyRowsShown = 200

type energyReportPage struct {
	reportPage[energyReportRow]
	Templates idList
	Report    report.Energy
	Total     energyReportRow
	// Highest is the largest active energy of a row, which the bars are drawn against.
	Highest float64
}

type energyReportRow struct{ report.EnergyTotal }

func (r energyReportRow) Day() metering.Date { return metering.DateOf(r.From) }

// Sum is nil for a channel with no usable value.
func (r energyReportRow) Sum(channel metering.Channel) *metering.Decimal {
	if sum, present := r.Measures.Get(channel); present {
		return &sum
	}
	return nil
}

// Bars are the row's active import and export.
func (r energyReportRow) Bars() [2]float64 {
	return [2]float64{r.Measures[metering.ActiveImport].Float(), r.Measures[metering.ActiveExport].Float()}
}

func showEnergyReport(req *pageRequest) (err error) {
	var data energyReportPage
	if data.Templates, err = req.templateIDs(); err != nil {
		return err
	}
	spec := reportSpec[energyReportRow]{
		route: "/reports/energy", queryFields: []string{"by", "period", "tariff", "contract"},
		scansFleet: true, rows: data.addUp,
	}
	data.reportPage, err = spec.run(req)
	return req.renderChecked("report_energy", data, err)
}

// addUp gives one page of the report's rows, and sets the total of all of them.
func (p *energyReportPage) addUp(f *formReader, s report.Selection) (rows metering.Page[energyReportRow], err error) {
	if f.value("by") != report.ByTariffPeriod {
		f.r.Form.Del("tariff")
		f.r.Form.Del("contract")
	}
	query := service.EnergyQuery{
		Selection: s, By: f.value("by"), Period: metering.Period(f.whole("period")),
		Tariff: f.value("tariff"), Contract: f.whole("contract"),
	}
	if p.Report, err = f.caller.Energy(f.ctx, query); err != nil {
		return rows, err
	}
	first := f.whole("cursor")
	p.Total.Measures = report.Sums{}
	for i, total := range p.Report.Items {
		row := energyReportRow{EnergyTotal: total}
		for channel, sum := range total.Measures {
			p.Total.Measures.Add(channel, sum)
		}
		p.Total.Missing, p.Total.Invalid = p.Total.Missing+total.Missing, p.Total.Invalid+total.Invalid
		if total.MaxDemand.KW.Cmp(p.Total.MaxDemand.KW) > 0 {
			p.Total.MaxDemand = total.MaxDemand
		}
		p.Highest = max(p.Highest, row.Bars()[0], row.Bars()[1])
		if i == first+energyRowsShown {
			rows.Next = strconv.Itoa(i)
		} else if i >= first && i < first+energyRowsShown {
			rows.Items = append(rows.Items, row)
		}
	}
	return rows, nil
}
