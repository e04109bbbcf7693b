package export

import (
	"iter"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
)

// Report gives a report's rows as a spreadsheet.
func Report[Row any](table sheet.Table[Row], options sheet.Options, rows iter.Seq2[Row, error]) File {
	return tableFile(table, options, rows)
}

func valueOf[N any](number *N) (value N, present bool) {
	if number != nil {
		value = *number
	}
	return value, number != nil
}

// GapTable is the spreadsheet of gaps.
var GapTable = sheet.Table[report.Gap]{Name: "gaps", Columns: []sheet.Column[report.Gap]{
	sheet.Text("meter", func(g *report.Gap) string { return g.Meter }),
	sheet.Number("period", func(g *report.Gap) metering.Period { return g.Period }),
	sheet.Time("from", func(g *report.Gap) time.Time { return g.From }),
	sheet.Time("to", func(g *report.Gap) time.Time { return g.To }),
	sheet.Number("intervals", func(g *report.Gap) int { return g.Intervals }),
	sheet.Flag("justified", func(g *report.Gap) bool { return g.Justified }),
	sheet.Text("reason", func(g *report.Gap) string { return g.Reason }),
	sheet.Text("unavailability", func(g *report.Gap) string { return g.Unavailability }),
}}

var omissionTable = sheet.Table[Omission]{Name: "omissions", Columns: []sheet.Column[Omission]{
	sheet.Text("meter", func(o *Omission) string { return o.Meter }),
	sheet.Number("period", func(o *Omission) metering.Period { return o.Period }),
	sheet.Time("from", func(o *Omission) time.Time { return o.From }),
	sheet.Time("to", func(o *Omission) time.Time { return o.To }),
	sheet.Number("intervals", func(o *Omission) int { return o.Intervals }),
	sheet.Text("reason", func(o *Omission) string { return o.Reason }),
}}

// InterruptionTable is the spreadsheet of interruptions.
var InterruptionTable = sheet.Table[report.Interruption]{Name: "interruptions", Columns: []sheet.Column[report.Interruption]{
	sheet.Text("meter", func(i *report.Interruption) string { return i.Meter }),
	sheet.Text("kind", func(i *report.Interruption) string { return i.Kind }),
	sheet.Optional("phase", func(i *report.Interruption) (int, bool) { return i.Phase, i.Phase != 0 }),
	sheet.Time("from", func(i *report.Interruption) time.Time { return i.From }),
	sheet.Time("to", func(i *report.Interruption) time.Time { return i.To }),
	sheet.Optional("duration_seconds", func(i *report.Interruption) (float64, bool) { return valueOf(i.DurationSeconds) }),
}}

func lossColumns(name string, of func(*report.PowerQuality) report.Losses) []sheet.Column[report.PowerQuality] {
	return []sheet.Column[report.PowerQuality]{
		sheet.Number(name+"_count", func(q *report.PowerQuality) int { return of(q).Count }),
		sheet.Number(name+"_seconds", func(q *report.PowerQuality) float64 { return of(q).Seconds }),
		sheet.Number(name+"_longest_seconds", func(q *report.PowerQuality) float64 { return of(q).LongestSeconds }),
		sheet.Number(name+"_unknown_duration", func(q *report.PowerQuality) int { return of(q).UnknownDuration }),
	}
}

// PowerQualityTable is the spreadsheet of power quality.
var PowerQualityTable = sheet.Table[report.PowerQuality]{Name: "power-quality", Columns: slices.Concat(
	[]sheet.Column[report.PowerQuality]{sheet.Text("meter", func(q *report.PowerQuality) string { return q.Meter })},
	lossColumns("supply", func(q *report.PowerQuality) report.Losses { return q.Supply }),
	lossColumns("phases", func(q *report.PowerQuality) report.Losses { return q.Phases }),
	[]sheet.Column[report.PowerQuality]{sheet.Number("undated_events", func(q *report.PowerQuality) int { return q.UndatedEvents })},
)}

// LineUsageTable is the spreadsheet of calls by line.
var LineUsageTable = sheet.Table[metering.LineUsage]{Name: "lines", Columns: []sheet.Column[metering.LineUsage]{
	sheet.Number("line_id", func(u *metering.LineUsage) int64 { return u.LineID }),
	sheet.Text("address", func(u *metering.LineUsage) string { return u.Address }),
	sheet.Text("kind", func(u *metering.LineUsage) metering.LineKind { return u.Kind }),
	sheet.Number("calls", func(u *metering.LineUsage) int { return u.Calls }),
	sheet.Number("failures", func(u *metering.LineUsage) int { return u.Failures }),
	sheet.Number("not_connected", func(u *metering.LineUsage) int { return u.NotConnected }),
	sheet.Number("minutes", func(u *metering.LineUsage) float64 { return u.Minutes }),
	sheet.Number("started_minutes", func(u *metering.LineUsage) int { return u.StartedMinutes }),
	sheet.Number("bytes_sent", func(u *metering.LineUsage) int64 { return u.BytesSent }),
	sheet.Number("bytes_received", func(u *metering.LineUsage) int64 { return u.BytesReceived }),
}}

type finding = metering.Finding

// FindingTable is the spreadsheet of validation's findings.
var FindingTable = sheet.Table[finding]{Name: "findings", Columns: []sheet.Column[finding]{
	sheet.Text("id", func(f *finding) string { return strconv.FormatInt(f.ID, 10) }),
	sheet.Text("meter", func(f *finding) string { return f.Meter }),
	sheet.Text("rule", func(f *finding) metering.Rule { return f.Rule }),
	sheet.Optional("period", func(f *finding) (metering.Period, bool) { return f.Period, f.Period != 0 }),
	sheet.Text("kind", func(f *finding) metering.Kind { return f.Kind }),
	sheet.Optional("contract", func(f *finding) (int, bool) { return f.Contract, f.Contract != 0 }),
	sheet.Time("from", func(f *finding) time.Time { return f.From }),
	sheet.Time("to", func(f *finding) time.Time { return f.To }),
	sheet.Text("message", func(f *finding) string { return f.Message }),
	sheet.Text("status", func(f *finding) string { return f.Status }),
	sheet.Time("found_at", func(f *finding) time.Time { return f.FoundAt }),
	sheet.Time("resolved_at", func(f *finding) time.Time { return f.ResolvedAt }),
	sheet.Time("accepted_at", func(f *finding) time.Time { return f.AcceptedAt }),
	sheet.Text("accepted_by", func(f *finding) string { return f.AcceptedBy }),
	sheet.Text("comment", func(f *finding) string { return f.Comment }),
}}

// EnergyTable gives the spreadsheet of a report's totals. Channels beyond the usual six come last.
func EnergyTable(energy report.Energy) sheet.Table[report.EnergyTotal] {
	type total = report.EnergyTotal
	var sums []sheet.Column[total]
	for _, channel := range energy.Columns() {
		sums = append(sums, sheet.OptionalAmount(channel.String(), func(t *total) (metering.Decimal, bool) { return t.Measures.Get(channel) }))
	}
	const usual = metering.Reserve7
	return sheet.Table[total]{Name: "energy", Columns: slices.Concat([]sheet.Column[total]{
		sheet.Time("from", func(t *total) time.Time { return t.From }),
		sheet.Time("to", func(t *total) time.Time { return t.To }),
		sheet.Optional("tariff_period", func(t *total) (int, bool) { return t.TariffPeriod, t.TariffPeriod != 0 }),
	}, sums[:usual], []sheet.Column[total]{
		sheet.OptionalAmount("max_demand_kw", func(t *total) (metering.Decimal, bool) { return t.MaxDemand.KW, !t.MaxDemand.At.IsZero() }),
		sheet.Time("max_demand_at", func(t *total) time.Time { return t.MaxDemand.At }),
		sheet.OptionalAmount("max_export_kw", func(t *total) (metering.Decimal, bool) { return t.MaxExport.KW, !t.MaxExport.At.IsZero() }),
		sheet.Time("max_export_at", func(t *total) time.Time { return t.MaxExport.At }),
		sheet.Number("intervals", func(t *total) int { return t.Intervals }),
		sheet.Number("missing_intervals", func(t *total) int { return t.Missing }),
		sheet.Number("invalid_intervals", func(t *total) int { return t.Invalid }),
		sheet.Text("import_means", func(*total) string { return energy.Directions.Import }),
		sheet.Text("export_means", func(*total) string { return energy.Directions.Export }),
	}, sums[usual:])}
}
