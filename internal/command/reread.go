package command

import "headend/internal/metering"

// Rereading gives the orders that fetch withdrawn readings again: a collect,
// and a read for each curve that collection does not cover.
func Rereading(withdrawn []metering.Withdrawn, today metering.Date) []metering.Order {
	oldest := today.AddDays(2 - LongestRangeDays)
	moment := func(d metering.Date) metering.Moment { return metering.Moment(d.String()) }
	var orders []metering.Order
	first := today.AddDays(-1)
	for _, w := range withdrawn {
		from := max(w.First, w.Last.AddDays(1-LongestRangeDays))
		span := metering.Span{From: moment(from), To: moment(w.Last.AddDays(1))}
		switch collected := (w.Curve.Period == metering.Daily) == (w.Curve.Kind == metering.Absolute); {
		case w.Curve.Period == 0 || collected && w.First >= oldest:
			first = min(first, max(w.First, oldest))
		case w.Curve.Period == metering.Daily:
			orders = append(orders, metering.Order{Type: ReadDaily, Params: marshal(DailyParams{Kind: w.Curve.Kind, Span: span})})
		default:
			orders = append(orders, metering.Order{Type: ReadCurve, Params: marshal(CurveParams{Period: w.Curve.Period, Kind: w.Curve.Kind, Span: span})})
		}
	}
	return append(orders, metering.Order{Type: Collect, Params: marshal(CollectParams{From: moment(first)})})
}
