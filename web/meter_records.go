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
	// From and To are the days shown; Cut says that they hold more than a page can.
	From, To metering.Date
	Cut      bool
}

const mostRecordsShown = 1000

// recordsOf reads the days that the form asks for, or else the last ones.
func recordsOf[T any](v *visit, head meterHead, days int, list func(service.RecordQuery, metering.Paging) (metering.Page[T], error)) (recordsPage[T], error) {
	data := recordsPage[T]{meterHead: head}
	if err := data.From.UnmarshalText([]byte(v.value("from"))); err != nil {
		return data, metering.Invalid("from", "%v", err)
	}
	if err := data.To.UnmarshalText([]byte(v.value("to"))); err != nil {
		return data, metering.Invalid("to", "%v", err)
	}
	var query service.RecordQuery
	if data.To != 0 {
		query.Span.To = metering.Moment(data.To.AddDays(1).String())
	}
	data.To = cmp.Or(data.To, metering.DateOf(v.service.Now().In(head.Meter.Zone())))
	data.From = cmp.Or(data.From, data.To.AddDays(-days))
	v.r.Form.Set("from", data.From.String())
	v.r.Form.Set("to", data.To.String())
	// A record at the very start of the first day belongs to it.
	query.Span.From = metering.Moment(data.From.Start(head.Meter.Zone()).Add(-time.Millisecond).Format(time.RFC3339Nano))
	found, err := list(query, metering.Paging{Limit: mostRecordsShown})
	data.Items, data.Cut = found.Items, found.Next != ""
	slices.Reverse(data.Items)
	return data, err
}

type billingRow struct{ metering.StoredBilling }

// Mark is the worst that the meter said of a tariff period's figures.
func (billingRow) Mark(p metering.BillingPeriod) string {
	quality := p.Active.Quality | p.Inductive.Quality | p.Capacitive.Quality | p.MaxDemand.Quality
	return validityMarks[validation.ClassifyQuality(quality)]
}

// ExcessInvalid is apart from Mark, since it says nothing of the energies.
func (billingRow) ExcessInvalid(p metering.BillingPeriod) bool {
	return p.Excess.Quality&metering.QualityInvalid != 0
}

func showMeterBilling(v *visit, head meterHead) error {
	data, err := recordsOf(v, head, 366, func(query service.RecordQuery, paging metering.Paging) (rows metering.Page[billingRow], err error) {
		contract, err := wholeNumber[int](v, "contract")
		if err != nil {
			return rows, err
		}
		metering.Overlay(&query.Number, contract)
		found, err := v.caller.Billing(v.ctx, head.Meter.ID, query, paging)
		for _, billing := range found.Items {
			rows.Items = append(rows.Items, billingRow{billing})
		}
		rows.Next = found.Next
		return rows, err
	})
	if err != nil {
		return v.renderFailure("meter_billing", data, err)
	}
	return v.render("meter_billing", data)
}

func showMeterEvents(v *visit, head meterHead) error {
	data, err := recordsOf(v, head, 92, func(query service.RecordQuery, paging metering.Paging) (metering.Page[metering.StoredEvent], error) {
		return v.caller.Events(v.ctx, head.Meter.ID, query, paging)
	})
	if err != nil {
		return v.renderFailure("meter_events", data, err)
	}
	return v.render("meter_events", data)
}
