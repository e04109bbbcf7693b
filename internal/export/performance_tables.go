package export

import (
	"iter"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
)

// IndicatorRow is one indicator of one report.
type IndicatorRow struct {
	group string
	at    time.Time
	metering.IndicatorValue
}

// IndicatorRows yields each report's indicators, the standard ones first.
func IndicatorRows(reports iter.Seq2[metering.Performance, error]) iter.Seq2[IndicatorRow, error] {
	return report.Flatten(reports, func(p metering.Performance) ([]IndicatorRow, error) { return indicatorRows(p), nil })
}

func indicatorRows(p metering.Performance) (rows []IndicatorRow) {
	standard := func(id string, d metering.DeliveryRate) metering.IndicatorValue {
		return metering.IndicatorValue{ID: id, Value: d.Percent, IndicatorCounts: metering.IndicatorCounts{Terms: d.Terms}}
	}
	for _, value := range append([]metering.IndicatorValue{standard("p24", p.P24), standard("p96", p.P96), standard("p30", p.P30)}, p.Custom...) {
		rows = append(rows, IndicatorRow{p.Group, p.At, value})
	}
	return rows
}

// PerformanceTable is the spreadsheet of indicators.
var PerformanceTable = sheet.Table[IndicatorRow]{Name: "performance", Columns: []sheet.Column[IndicatorRow]{
	sheet.Text("group", func(r *IndicatorRow) string { return r.group }),
	sheet.Time("at", func(r *IndicatorRow) time.Time { return r.at }),
	sheet.Text("indicator", func(r *IndicatorRow) string { return r.ID }),
	sheet.Optional("value", func(r *IndicatorRow) (float64, bool) { return valueOf(r.Value) }),
	sheet.Number("days", func(r *IndicatorRow) int { return r.Days }),
	sheet.Number("n", func(r *IndicatorRow) int { return r.N }),
	sheet.Number("ni", func(r *IndicatorRow) int { return r.Ni }),
	sheet.Number("npf", func(r *IndicatorRow) int { return r.Npf }),
	sheet.Number("np", func(r *IndicatorRow) int { return r.Np }),
	sheet.Number("available", func(r *IndicatorRow) int { return r.Available }),
	sheet.Optional("n_full", func(r *IndicatorRow) (int, bool) { return r.NFull, r.Formula != "" }),
	sheet.Optional("complete_days", func(r *IndicatorRow) (int, bool) { return r.CompleteDays, r.Formula != "" }),
	sheet.Optional("due_days", func(r *IndicatorRow) (int, bool) { return r.DueDays, r.Formula != "" }),
	sheet.Text("name", func(r *IndicatorRow) string { return r.Name }),
	sheet.Text("formula", func(r *IndicatorRow) string { return r.Formula }),
}}

// MeterPerformanceTable is the spreadsheet of the meters behind a term.
var MeterPerformanceTable = sheet.Table[report.MeterPerformance]{Name: "performance-meters", Columns: []sheet.Column[report.MeterPerformance]{
	sheet.Text("meter", func(m *report.MeterPerformance) string { return m.Meter }),
	sheet.Text("name", func(m *report.MeterPerformance) string { return m.Name }),
	sheet.Flag("delivered", func(m *report.MeterPerformance) bool { return m.Delivered }),
	sheet.Flag("unavailable", func(m *report.MeterPerformance) bool { return m.Unavailable }),
	sheet.Number("complete_days", func(m *report.MeterPerformance) int { return m.CompleteDays }),
	sheet.Number("due_days", func(m *report.MeterPerformance) int { return m.DueDays }),
	sheet.Text("last_complete_day", func(m *report.MeterPerformance) string {
		if m.LastCompleteDay == 0 {
			return ""
		}
		return m.LastCompleteDay.String()
	}),
}}
