package web

import (
	"cmp"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/service"
	"headend/internal/validation"
)

// recordsPage is a year of billing or three months of events, the latest first.
type recordsPage[T any] struct {
	meterHead
	Items []T
	// From and To are the days shown. Truncated says that they have more records than fit on a page.
	From, To  metering.Date
	Truncated bool
}

const mostRecordsShown = 1000

// recordsOf reads the days that the form asks for, or else the last ones.
func recordsOf[T any](
	req *pageRequest, head meterHead, days int, list func(service.RecordQuery, metering.Paging) (metering.Page[T], error),
) (recordsPage[T], error) {
	data := recordsPage[T]{meterHead: head}
	if err := data.From.UnmarshalText([]byte(req.value("from"))); err != nil {
		return data, metering.Invalid("from", "%v", err)
	}
	if err := data.To.UnmarshalText([]byte(req.value("to"))); err != nil {
		return data, metering.Invalid("to", "%v", err)
	}
	var query service.RecordQuery
	if data.To != 0 {
		query.Span.To = metering.Moment(data.To.AddDays(1).String())
	}
	data.To = cmp.Or(data.To, metering.DateOf(req.service.Now().In(head.Meter.Zone())))
	data.From = cmp.Or(data.From, data.To.AddDays(-days))
	req.r.Form.Set("from", data.From.String())
	req.r.Form.Set("to", data.To.String())
	// A record at the very start of the first day belongs to it.
	query.Span.From = metering.Moment(data.From.Start(head.Meter.Zone()).Add(-time.Millisecond).Format(time.RFC3339Nano))
	found, err := list(query, metering.Paging{Limit: mostRecordsShown})
	data.Items, data.Truncated = found.Items, found.Next != ""
	slices.Reverse(data.Items)
	return data, err
}

type billingRow struct{ metering.StoredBilling }

// Mark gives the worst quality that the meter gave to any of a tariff period's figures.
func (billingRow) Mark(p metering.BillingPeriod) string {
	quality := p.Active.Quality | p.Inductive.Quality | p.Capacitive.Quality | p.MaxDemand.Quality
	return validityMarks[validation.ClassifyQuality(quality)]
}

// ExcessInvalid reports whether the excess is invalid. Mark ignores that, since it says nothing about the energies.
func (billingRow) ExcessInvalid(p metering.BillingPeriod) bool {
	return p.Excess.Quality&metering.QualityInvalid != 0
}

func showMeterBilling(req *pageRequest, head meterHead) error {
	data, err := recordsOf(req, head, 366, func(query service.RecordQuery, paging metering.Paging) (rows metering.Page[billingRow], err error) {
		contract, err := wholeNumber[int](req, "contract")
		if err != nil {
			return rows, err
		}
		metering.SetIfGiven(&query.Number, contract)
		found, err := req.caller.Billing(req.ctx, head.Meter.ID, query, paging)
		for _, billing := range found.Items {
			rows.Items = append(rows.Items, billingRow{billing})
		}
		rows.Next = found.Next
		return rows, err
	})
	if err != nil {
		return req.renderFailure("meter_billing", data, err)
	}
	return req.render("meter_billing", data)
}

func showMeterEvents(req *pageRequest, head meterHead) error {
	data, err := recordsOf(req, head, 92, func(query service.RecordQuery, paging metering.Paging) (metering.Page[metering.StoredEvent], error) {
		return req.caller.Events(req.ctx, head.Meter.ID, query, paging)
	})
	if err != nil {
		return req.renderFailure("meter_events", data, err)
	}
	return req.render("meter_events", data)
}
