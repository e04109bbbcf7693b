package web

import (
	"cmp"
	"strconv"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
)

// energyRowsShown holds a week of hours.
const energyRowsShown = 200

type energyReportPage struct {
	reportPage[energyReportRow]
	Templates idList
	Report    report.Energy
	Total     energyReportRow
	// Highest is the largest active energy of a row, which the bars are drawn against.
	Highest float64
}

type energyReportRow struct {
	report.EnergyTotal
	// Channels are import, export and Q1 to Q4. One with no usable value is nil.
	Channels [6]*float64
}

func (r energyReportRow) Day() metering.Date { return metering.DateOf(r.From) }

func (r *energyReportRow) add(total report.EnergyTotal) {
	for i, value := range []*int64{total.ActiveImport, total.ActiveExport, total.ReactiveQ1, total.ReactiveQ2, total.ReactiveQ3, total.ReactiveQ4} {
		if value != nil {
			r.Channels[i] = cmp.Or(r.Channels[i], new(0.0))
			*r.Channels[i] += float64(*value)
		}
	}
}

func showEnergyReport(v *visit) (err error) {
	var data energyReportPage
	if data.Templates, err = v.templateIDs(); err != nil {
		return err
	}
	spec := reportSpec[energyReportRow]{route: "/reports/energy", passed: []string{"by", "period", "tariff", "contract"}, walksFleet: true, rows: data.addUp}
	data.reportPage, err = spec.run(v)
	return v.renderChecked("report_energy", data, err)
}

// addUp gives one page of rows, and keeps the total of them all.
func (p *energyReportPage) addUp(f *formReader, s report.Selection) (rows metering.Page[energyReportRow], err error) {
	if f.value("by") != report.ByTariffPeriod {
		f.r.Form.Del("tariff")
		f.r.Form.Del("contract")
	}
	query := service.EnergyQuery{Selection: s, By: f.value("by"), Period: metering.Period(f.whole("period")), Tariff: f.value("tariff"), Contract: f.whole("contract")}
	if p.Report, err = f.caller.Energy(f.ctx, query); err != nil {
		return rows, err
	}
	first := f.whole("cursor")
	for i, total := range p.Report.Items {
		row := energyReportRow{EnergyTotal: total}
		row.add(total)
		p.Total.add(total)
		p.Total.Missing, p.Total.Invalid = p.Total.Missing+total.Missing, p.Total.Invalid+total.Invalid
		if total.MaxDemand.KW > p.Total.MaxDemand.KW {
			p.Total.MaxDemand = total.MaxDemand
		}
		for _, active := range row.Channels[:2] {
			p.Highest = max(p.Highest, *cmp.Or(active, new(0.0)))
		}
		if i == first+energyRowsShown {
			rows.Next = strconv.Itoa(i)
		} else if i >= first && i < first+energyRowsShown {
			rows.Items = append(rows.Items, row)
		}
	}
	return rows, nil
}
