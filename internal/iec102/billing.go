package iec102

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// billingLead extends a request back past the start of a monthly period, since some meters select periods by their
// start.
const billingLead = 35 * 24 * time.Hour

func contractRecord(contract int, latent bool) (asdu.Record, error) {
	if contract < 1 || contract > metering.Contracts {
		return asdu.RecordNone, metering.Errorf(metering.CodeUnsupported,
			"meters have no contract %d; they are numbered 1 to %d", contract, metering.Contracts)
	}
	return asdu.ContractRecord(contract, latent), nil
}

func (s *session) ReadRunningBilling(ctx context.Context, contract int) ([]metering.Billing, error) {
	record, err := contractRecord(contract, false)
	if err != nil {
		return nil, err
	}
	asking := request{kind: asdu.TypeReadRunningBilling, record: record, changing: true}
	answers, ending := s.readList(ctx, asking)
	if unlessEmpty(ending) != nil {
		return nil, ending
	}
	records, err := decodeEach(answers, decodeBilling)
	if err != nil {
		return nil, s.badData(asking, err)
	}
	billings, err := s.gatherBilling(records, asking)
	if err != nil {
		return nil, err
	}
	return s.wholeBilling(billings, asking, ending != nil)
}

func (s *session) ReadClosedBilling(ctx context.Context, contract int, r metering.Range) ([]metering.Billing, error) {
	record, err := contractRecord(contract, false)
	if err != nil {
		return nil, err
	}
	var body asdu.Range
	list := datedList[asdu.BillingRecord]{
		session: s, asking: request{kind: asdu.TypeReadClosedBilling, record: record, body: &body}, asked: &body,
		decode: decodeBilling, stampOf: func(record asdu.BillingRecord) asdu.Time { return record.End },
	}
	brokenOff := list.read(ctx, r, billingLead)
	if brokenOff != nil && !errors.Is(brokenOff, metering.ErrIncomplete) {
		return nil, brokenOff
	}
	billings, err := s.gatherBilling(list.records, list.asking)
	if err != nil {
		return nil, err
	}
	billings = slices.DeleteFunc(billings, func(b metering.Billing) bool { return !b.End.IsZero() && !r.Contains(b.End) })
	slices.SortStableFunc(billings, func(a, b metering.Billing) int { return a.End.Compare(b.End) })
	billings, err = s.wholeBilling(billings, list.asking, list.cut)
	return billings, cmp.Or(err, brokenOff)
}

func decodeBilling(answer asdu.ASDU) ([]asdu.BillingRecord, error) {
	var records asdu.Billing
	err := answer.DecodeInto(&records)
	return records, err
}

// gatherBilling joins the records, each of one tariff period, into billing periods.
func (s *session) gatherBilling(records []asdu.BillingRecord, asking request) (billings []metering.Billing, err error) {
	for _, record := range records {
		record.Start, record.End, record.MaxDemandTime = s.withMeantHour(record.Start), s.withMeantHour(record.End), s.withMeantHour(record.MaxDemandTime)
		share, err := reading.Billing(record, asdu.Header{Type: asking.kind.Answer(), Record: asking.record}, s.target.Zone)
		if err == nil {
			billings, err = joinBilling(billings, share)
		}
		if err != nil {
			return nil, s.badData(asking, err)
		}
	}
	return billings, nil
}

func joinBilling(billings []metering.Billing, share metering.Billing) ([]metering.Billing, error) {
	period := share.Periods[0]
	for i := range slices.Backward(billings) {
		billing := &billings[i]
		// A running period ends at the present time, which can differ from one of its records to the next.
		if !billing.Start.Equal(share.Start) || share.Closed && !billing.End.Equal(share.End) {
			continue
		}
		at, found := slices.BinarySearchFunc(billing.Periods, period,
			func(a, b metering.BillingPeriod) int { return a.TariffPeriod - b.TariffPeriod })
		switch {
		case !found:
			billing.Periods = slices.Insert(billing.Periods, at, period)
			billing.TimeInvalid = billing.TimeInvalid || share.TimeInvalid
			return billings, nil
		case billing.Periods[at] == period:
			return billings, nil
		case share.Closed && !share.End.After(share.Start):
			// Closes with no date, or in one minute, differ only by their order.
			return append(billings, share), nil
		}
		return nil, metering.Problemf("tariff period %d came twice, with different figures, for the billing period that ends %s",
			period.TariffPeriod, share.End.Format(time.RFC3339))
	}
	return append(billings, share), nil
}
