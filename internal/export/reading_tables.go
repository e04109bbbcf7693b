package export

import (
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/sheet"
)

type curveRow struct {
	series   *report.Series
	interval *metering.Interval
}

// furtherChannels leaves out the market's channels, which every spreadsheet of curves has.
func furtherChannels(channels metering.Channels) metering.Channels {
	first, _ := slices.BinarySearch(channels, metering.MarketChannels)
	return channels[first:]
}

// curveTable puts any further channels last, so that the other columns are in the same place in every file.
func curveTable(further metering.Channels) sheet.Table[curveRow] {
	var market metering.Channels
	for channel := range metering.Channel(metering.MarketChannels) {
		market = append(market, channel)
	}
	return sheet.Table[curveRow]{Name: Curves, Columns: slices.Concat([]sheet.Column[curveRow]{
		sheet.Text("meter", func(r *curveRow) string { return r.series.ID }),
		sheet.Text("name", func(r *curveRow) string { return r.series.Name }),
		sheet.Text("cups", func(r *curveRow) string { return r.series.CUPS }),
		sheet.Number("period", func(r *curveRow) metering.Period { return r.series.Period }),
		sheet.Time("end", func(r *curveRow) time.Time { return r.interval.End }),
	}, channelColumns(market), channelColumns(further))}
}

// channelColumns gives the channels' amounts, and then their qualities.
func channelColumns(channels metering.Channels) (columns []sheet.Column[curveRow]) {
	var qualities []sheet.Column[curveRow]
	for _, channel := range channels {
		columns = append(columns, sheet.OptionalAmount(channel.String(), func(r *curveRow) (metering.Decimal, bool) {
			value, sent := r.interval.Get(channel)
			return value.Amount, sent
		}))
		qualities = append(qualities, sheet.Optional(channel.String()+"_quality", func(r *curveRow) (metering.Quality, bool) {
			value, sent := r.interval.Get(channel)
			return value.Quality, sent
		}))
	}
	return append(columns, qualities...)
}

type eventRow struct {
	meter *report.Subject
	metering.Event
}

var eventTable = sheet.Table[eventRow]{Name: Events, Columns: []sheet.Column[eventRow]{
	sheet.Text("meter", func(r *eventRow) string { return r.meter.ID }),
	sheet.Text("name", func(r *eventRow) string { return r.meter.Name }),
	sheet.Text("cups", func(r *eventRow) string { return r.meter.CUPS }),
	sheet.Time("time", func(r *eventRow) time.Time { return r.Time.In(r.meter.Zone()) }),
	sheet.Flag("time_invalid", func(r *eventRow) bool { return r.TimeInvalid }),
	sheet.Number("record", func(r *eventRow) int { return r.Record }),
	sheet.Number("spa", func(r *eventRow) int { return r.SPA }),
	sheet.Number("spq", func(r *eventRow) int { return r.SPQ }),
	sheet.Number("spi", func(r *eventRow) int { return r.SPI }),
	sheet.Text("event", func(r *eventRow) string { return r.Name }),
	sheet.Text("description", func(r *eventRow) string { return r.Description }),
}}

// codedEventTable is for a fleet with other protocols than IEC 102, whose events have a code and a phase.
var codedEventTable = sheet.Table[eventRow]{Name: Events, Columns: append(slices.Clip(eventTable.Columns),
	sheet.Optional("code", func(r *eventRow) (int, bool) { return r.Code, r.Code != 0 }),
	sheet.Optional("phase", func(r *eventRow) (int, bool) { return r.Phase, r.Phase != 0 }),
)}

type billingRow struct {
	meter     *report.Subject
	billing   *metering.Billing
	direction string
	metering.BillingPeriod
}

func billedEnergy(name string, of func(*billingRow) metering.BillingEnergy) []sheet.Column[billingRow] {
	return []sheet.Column[billingRow]{
		sheet.Amount(name, func(r *billingRow) metering.Decimal { return of(r).Increment }),
		sheet.Amount(name+"_absolute", func(r *billingRow) metering.Decimal { return of(r).Absolute }),
		sheet.Number(name+"_quality", func(r *billingRow) metering.Quality { return of(r).Quality }),
	}
}

var billingTable = sheet.Table[billingRow]{Name: Billing, Columns: slices.Concat(
	[]sheet.Column[billingRow]{
		sheet.Text("meter", func(r *billingRow) string { return r.meter.ID }),
		sheet.Text("name", func(r *billingRow) string { return r.meter.Name }),
		sheet.Text("cups", func(r *billingRow) string { return r.meter.CUPS }),
		sheet.Number("contract", func(r *billingRow) int { return r.billing.Contract }),
		sheet.Text("direction", func(r *billingRow) string { return r.direction }),
		sheet.Flag("closed", func(r *billingRow) bool { return r.billing.Closed }),
		sheet.Time("start", func(r *billingRow) time.Time { return r.billing.Start.In(r.meter.Zone()) }),
		sheet.Time("end", func(r *billingRow) time.Time { return r.billing.End.In(r.meter.Zone()) }),
		sheet.Flag("time_invalid", func(r *billingRow) bool { return r.billing.TimeInvalid }),
		sheet.Number("tariff_period", func(r *billingRow) int { return r.TariffPeriod }),
	},
	billedEnergy("active", func(r *billingRow) metering.BillingEnergy { return r.Active }),
	billedEnergy("reactive_inductive", func(r *billingRow) metering.BillingEnergy { return r.Inductive }),
	billedEnergy("reactive_capacitive", func(r *billingRow) metering.BillingEnergy { return r.Capacitive }),
	[]sheet.Column[billingRow]{
		sheet.Amount("max_demand", func(r *billingRow) metering.Decimal { return r.MaxDemand.Value }),
		sheet.Time("max_demand_time", func(r *billingRow) time.Time { return r.MaxDemand.Time.In(r.meter.Zone()) }),
		sheet.Flag("max_demand_time_invalid", func(r *billingRow) bool { return r.MaxDemand.TimeInvalid }),
		sheet.Number("max_demand_quality", func(r *billingRow) metering.Quality { return r.MaxDemand.Quality }),
		sheet.Amount("excess", func(r *billingRow) metering.Decimal { return r.Excess.Value }),
		sheet.Number("excess_quality", func(r *billingRow) metering.Quality { return r.Excess.Quality }),
	},
)}
