package iec102

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// mostBillingRecords is the total and six tariff periods, which is the most that any tariff in use has.
const mostBillingRecords = 7

// wholeBilling leaves out the billing periods that lack records, and names the last in its error.
func (s *session) wholeBilling(billings []metering.Billing, asking request, cut bool) (whole []metering.Billing, err error) {
	whole = slices.DeleteFunc(billings, func(b metering.Billing) bool {
		if !lacksRecords(b, cut) {
			return false
		}
		err = s.badData(asking, metering.Problemf("%w: the billing period that ends %s has only %d records, so it was not taken",
			metering.ErrIncomplete, b.End.Format(time.RFC3339), len(b.Periods)))
		return true
	})
	return whole, err
}

// lacksRecords compares the total with its parts, since a meter does not say how many tariff periods it has. If the
// list was cut short, the figures must prove that nothing is missing.
func lacksRecords(b metering.Billing, cut bool) bool {
	total, hasTotal := b.Total()
	// A running total may have grown since the first tariff period was sent.
	var slack metering.Decimal
	if !b.Closed {
		slack = metering.Whole(total.Active.Increment.Round() / 1000)
	}
	switch {
	case len(b.Periods) >= mostBillingRecords:
		return false
	case b.Shortfall(metering.ActiveEnergy).Cmp(slack) > 0:
		return true
	case !cut:
		return false
	case !hasTotal || len(b.Periods) == 1 || total.Active.Quality&metering.QualityInvalid != 0:
		return true
	}
	// A tariff period with no energy this month still has its register.
	register := func(p metering.BillingPeriod) (metering.Decimal, metering.Quality) {
		return p.Active.Absolute, p.Active.Quality
	}
	return b.Shortfall(register).Cmp(slack) > 0
}
