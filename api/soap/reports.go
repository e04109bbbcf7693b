package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
)

const termElements = `
	days       The finished days that are counted.
	n          Meters that delivered a complete day.
	ni         Meters that are installed.
	npf        Meters that were unavailable.
	np         Those of them that delivered all the same.
	available  ni - npf + np.`

var reportTypes = []schema.Declaration{
	schema.Part[service.PerformanceQuery](`
		groupId=Group?  The whole fleet by default.
		at?             Now by default.`),
	schema.Record[metering.Performance]("Performance", "How completely a group's meters had delivered at a moment.", `
		groupId=Group
		at
		installed
		p24
		p96
		p30
		custom  The users' own indicators.`),
	schema.Record[metering.DeliveryRate]("DeliveryRate", "One of P24, P96 and P30.",
		`percent  Absent when no meter was available.`+termElements),
	schema.Record[metering.IndicatorValue]("IndicatorValue", "A user's own indicator, worked out.", `
		id
		name
		formula
		+error  Why the formula is refused.
		value  Absent when the formula gives no number.`+termElements+`
		nFull  Meters that delivered every day that was due from them.
		completeDays
		dueDays`),
	schema.Record[report.MeterPerformance]("MeterPerformance", "One meter's part in an indicator.", `
		meterId=Meter
		name
		delivered
		unavailable
		completeDays
		dueDays
		lastCompleteDay`),
	schema.Record[report.Gap]("Gap", "A run of missing intervals that share a justification, or have none.", `
		meterId=Meter
		period
		from
		to
		intervals
		justified
		reason  An unavailability's, or supply_failure.
		unavailabilityId=Unavailability`),
	pageOf[metering.Performance]("performance"),
	pageOf[report.MeterPerformance]("meter"),
	pageOf[report.Gap]("gap"),
}

type termQuery struct {
	service.PerformanceQuery
	Indicator string `xsd:"?" doc:"p24 (the default), p96, p30 or the id of a user's own."`
	Term      string `xsd:"?" doc:"ni (the default), n, npf, np, available, n_full or missing."`
	paging
}

type historyQuery struct {
	GroupID string `xsd:"?" doc:"The whole fleet by default."`
	metering.Span
	paging
}

type gapQuery struct {
	MeterID string `xsd:"?" doc:"One meter, or one group; with neither, the whole fleet."`
	GroupID string `xsd:"?"`
	metering.Span
	Period    metering.Period `xsd:"?" doc:"By default, every curve that a meter has delivered."`
	Justified *bool           `doc:"Only the gaps that are, or that are not."`
	paging
}

var reportOperations = []operation{
	define("GetPerformance", "Gives the indicators: P24, P96, P30 and the users' own.",
		func(c call, in service.PerformanceQuery) (metering.Performance, error) {
			return c.Performance(c.ctx, in)
		}),
	define("ListPerformanceMeters", "Lists the meters behind a term of an indicator.",
		func(c call, in termQuery) (metering.Page[report.MeterPerformance], error) {
			return c.PerformanceMeters(c.ctx,
				service.TermQuery{PerformanceQuery: in.PerformanceQuery, Indicator: in.Indicator, Term: in.Term}, in.page())
		}),
	define("ListPerformanceHistory", "Lists the indicators that were kept each day, oldest first.",
		func(c call, in historyQuery) (metering.Page[metering.Performance], error) {
			return c.PerformanceHistory(c.ctx, in.GroupID, in.Span, in.page())
		}),
	define("ListGaps", "Lists the missing intervals as ranges, each justified or not: by default, those of the last 30 days.",
		func(c call, in gapQuery) (metering.Page[report.Gap], error) {
			selection := report.Selection{Scope: metering.Scope{Meter: in.MeterID, Group: in.GroupID}, Span: in.Span}
			return c.Gaps(c.ctx, report.GapQuery{Selection: selection, Period: in.Period, Justified: in.Justified}, in.page())
		}),
}
