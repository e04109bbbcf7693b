package command

import "headend/internal/metering"

// Rereading gives the orders that fetch withdrawn readings again: a collect,
// and a read for each curve that collection does not cover.
func Rereading(withdrawn []metering.DayStretch, today metering.Date) []metering.CheckedRequest {
	oldest := today.AddDays(2 - LongestRangeDays)
	var orders []metering.CheckedRequest
	first := today.AddDays(-1)
	for _, w := range withdrawn {
		collected := (w.Curve.Period == metering.Daily) == (w.Curve.Kind == metering.Absolute)
		if w.Curve.Period == 0 || collected && w.First >= oldest {
			first = min(first, max(w.First, oldest))
		} else {
			orders = append(orders, ReadingAgain([]metering.DayStretch{w})...)
		}
	}
	return append(orders, metering.CheckedRequest{Type: Collect.Name, Params: marshal(CollectParams{From: momentOf(first)})})
}

// ReadingAgain gives the orders that fetch days again although they are stored.
func ReadingAgain(stretches []metering.DayStretch) (orders []metering.CheckedRequest) {
	for _, w := range stretches {
		span := daySpan(w)
		switch w.Curve.Period {
		case 0:
			orders = append(orders,
				metering.CheckedRequest{Type: ReadBilling.Name, Params: marshal(BillingParams{Only: "closed", Span: span})},
				metering.CheckedRequest{Type: ReadEvents.Name, Params: marshal(EventParams{Span: span})})
		case metering.Daily:
			orders = append(orders, metering.CheckedRequest{Type: ReadDaily.Name, Params: marshal(DailyParams{Kind: w.Curve.Kind, Span: span})})
		default:
			orders = append(orders, metering.CheckedRequest{Type: ReadCurve.Name, Params: marshal(CurveParams{Period: w.Curve.Period, Kind: w.Curve.Kind, Span: span})})
		}
	}
	return orders
}

// daySpan gives as many of the newest days as one command can read.
func daySpan(w metering.DayStretch) metering.Span {
	return metering.Span{From: momentOf(max(w.First, w.Last.AddDays(1-LongestRangeDays))), To: momentOf(w.Last.AddDays(1))}
}

func momentOf(d metering.Date) metering.Moment { return metering.Moment(d.String()) }
