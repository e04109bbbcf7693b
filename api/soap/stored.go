package soap

import (
	"cmp"

	"headend/internal/metering"
	"headend/internal/service"
)

const defaultPeriod = 15

type intervalQuery struct {
	ofMeter
	Period metering.Period `xsd:"?" doc:"5, 15 (the default), 30 or 60 minutes."`
	metering.Span
	Kind metering.Kind `xsd:"?" doc:"increment by default."`
	paging
}

type dailyQuery struct {
	ofMeter
	metering.Span
	Kind metering.Kind `xsd:"?" doc:"absolute by default."`
	paging
}

type recordQuery struct {
	ofMeter
	metering.Span
	Replaced bool `xsd:"?" doc:"List the superseded records instead."`
}

type billingQuery struct {
	recordQuery
	Contract int `xsd:"?"`
	paging
}

type eventQuery struct {
	recordQuery
	Record int `xsd:"?" doc:"One log."`
	paging
}

func (q recordQuery) of(number int) service.RecordQuery {
	return service.RecordQuery{Span: q.Span, Number: number, Replaced: q.Replaced}
}

var storedOperations = []operation{
	define("ListIntervals", "Gives a stored load curve, 5,000 intervals to a page by default and 100,000 at most.",
		func(c call, in intervalQuery) (metering.IntervalPage, error) {
			curve := metering.Curve{Period: cmp.Or(in.Period, defaultPeriod), Kind: cmp.Or(in.Kind, metering.Increment)}
			return c.Intervals(c.ctx, in.MeterID, curve, in.Span, in.page())
		}),
	define("ListDailyValues", "Gives the stored daily values.", func(c call, in dailyQuery) (metering.IntervalPage, error) {
		return c.Intervals(c.ctx, in.MeterID,
			metering.Curve{Period: metering.Daily, Kind: cmp.Or(in.Kind, metering.Absolute)}, in.Span, in.page())
	}),
	define("ListBilling", "Lists the stored billing periods, by their end.",
		func(c call, in billingQuery) (metering.Page[metering.StoredBilling], error) {
			return c.Billing(c.ctx, in.MeterID, in.of(in.Contract), in.page())
		}),
	define("ListEvents", "Lists the stored events, by their time.",
		func(c call, in eventQuery) (metering.Page[metering.StoredEvent], error) {
			return c.Events(c.ctx, in.MeterID, in.of(in.Record), in.page())
		}),
}
