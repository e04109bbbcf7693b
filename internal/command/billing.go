package command

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"headend/internal/metering"
)

// defaultBillingDays always takes in the last two monthly closures.
const defaultBillingDays = 62

// ReadBilling reads billing periods.
var ReadBilling = define[metering.BillingReader](readBilling, Type{
	Name: "read_billing", Label: "Read billing", Role: metering.Operator, MeterTab: "/billing",
	Inputs: []Input{fromInput, toInput, contractInput, {Name: "only", Label: "Billing periods", Choices: []Choice{
		{"", "All"}, {"closed", "Only closed ones"}, {"running", "Only the running one"},
	}}},
})

// BillingParams are those of read_billing. The range picks closed periods by their end.
type BillingParams struct {
	Contract int `json:"contract,omitempty"`
	// Only is "running" or "closed", to leave the other out.
	Only string `json:"only,omitempty"`
	metering.Span
}

// BillingResult is the result of read_billing.
type BillingResult struct {
	metering.Range
	Billing []metering.Billing `json:"billing"`
	Parts
}

func (p BillingParams) check(zone *time.Location, asOf time.Time) error {
	if p.Only != "" && p.Only != "running" && p.Only != "closed" {
		return metering.Invalid("only", "use running or closed, or leave it out for both")
	}
	if _, err := contracts(p.Contract); err != nil {
		return err
	}
	_, err := resolveSpan(p.Span, zone, asOf, defaultBillingDays)
	return err
}

func closedBillingPart(contract int) string { return fmt.Sprintf("contract_%d_closed", contract) }

func readBilling(ctx context.Context, r *Run, p BillingParams, result *BillingResult) (err error) {
	if result.Billing == nil {
		result.Billing = []metering.Billing{}
		if result.Range, err = resolveSpan(p.Span, r.zone(), r.now(), defaultBillingDays); err != nil {
			return err
		}
	}
	reader := session[metering.BillingReader](r)
	keep := func(periods []metering.Billing, err error) error {
		if err == nil || len(periods) > 0 {
			result.Billing, r.addReadings().Billing = append(result.Billing, periods...), periods
		}
		return err
	}
	asked, _ := contracts(p.Contract)
	for _, contract := range asked {
		if p.Only != "running" {
			err = result.readPart(ctx, r, closedBillingPart(contract), func() error {
				return keep(reader.ReadClosedBilling(ctx, contract, r.sinceSwap(result.Range)))
			})
		}
		if p.Only != "closed" && err == nil {
			err = result.readPart(ctx, r, fmt.Sprintf("contract_%d_running", contract), func() error {
				return keep(reader.ReadRunningBilling(ctx, contract))
			})
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(result.incomplete(), result.allRefused())
}
