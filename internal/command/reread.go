package command

import "headend/internal/metering"

// Rereading gives the requests that fetch withdrawn readings again. They are one collect, and a read for each curve
// that collection does not cover.
func Rereading(withdrawn []metering.DayStretch, today metering.Date) []metering.CheckedRequest {
	oldest := today.AddDays(2 - LongestRangeDays)
	var requests []metering.CheckedRequest
	first := today.AddDays(-1)
	for _, w := range withdrawn {
		collected := (w.Curve.Period == metering.Daily) == (w.Curve.Kind == metering.Absolute)
		if w.Curve.Period == 0 || collected && w.First >= oldest {
			first = min(first, max(w.First, oldest))
		} else {
			requests = append(requests, ReadingAgain([]metering.DayStretch{w})...)
		}
	}
	return append(requests, metering.CheckedRequest{Type: Collect.Name, Params: marshal(CollectParams{From: momentOf(first)})})
}

// ReadingAgain gives the requests that fetch days again although they are stored.
func ReadingAgain(stretches []metering.DayStretch) (requests []metering.CheckedRequest) {
	for _, w := range stretches {
		span := daySpan(w)
		switch w.Curve.Period {
		case 0:
			requests = append(requests,
				metering.CheckedRequest{Type: ReadBilling.Name, Params: marshal(BillingParams{Only: "closed", Span: span})},
				metering.CheckedRequest{Type: ReadEvents.Name, Params: marshal(EventParams{Span: span})})
		case metering.Daily:
			requests = append(requests,
				metering.CheckedRequest{Type: ReadDaily.Name, Params: marshal(DailyParams{Kind: w.Curve.Kind, Span: span})})
		default:
			requests = append(requests,
				metering.CheckedRequest{Type: ReadCurve.Name, Params: marshal(CurveParams{Period: w.Curve.Period, Kind: w.Curve.Kind, Span: span})})
		}
	}
	return requests
}

// daySpan gives as many of the newest days as one command can read.
func daySpan(w metering.DayStretch) metering.Span {
	return metering.Span{From: momentOf(max(w.First, w.Last.AddDays(1-LongestRangeDays))), To: momentOf(w.Last.AddDays(1))}
}

func momentOf(d metering.Date) metering.Moment { return metering.Moment(d.String()) }
