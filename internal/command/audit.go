package command

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

const (
	longestAuditYears = 30
	differencesShown  = 48
)

// AuditTariff compares a meter's tariff with a template.
var AuditTariff = define[metering.TariffReader](auditTariff, Type{
	Name: "audit_tariff", Label: "Audit tariff", Role: metering.Operator,
	Inputs: []Input{
		fromInput, toInput, {Name: "template", Label: "Template", Kind: TemplateInput, Required: true}, contractInput,
	},
})

// AuditParams are those of audit_tariff.
type AuditParams struct {
	// Template names the calendar to compare with. It is copied into the
	// parameters when the command is accepted, and may be given in its place.
	Template string `json:"template,omitempty"`
	metering.Calendar
	// Contract is 1 by default.
	Contract int  `json:"contract,omitempty"`
	Latent   bool `json:"latent,omitempty"`
	// The span is a year from today by default, or from a latent contract's activation.
	metering.Span
}

// AuditResult is the result of audit_tariff.
type AuditResult struct {
	// Matches is set when every hour has the same period in both.
	Matches bool `json:"matches"`
	InUse   bool `json:"in_use"`
	// Direction is the meter's, which is not compared.
	Direction string `json:"direction,omitempty"`
	metering.Range
	Hours          int `json:"hours"`
	HoursDiffering int `json:"hours_differing"`
	// Differences are the first hours that differ.
	Differences []metering.HourDifference `json:"differences"`
	// Refused are the tables that the meter does not serve, and that were taken as empty.
	Refused []metering.Refusal `json:"refused"`
}

func (p *AuditParams) resolve(ctx context.Context, env Env, given json.RawMessage) error {
	if err := rejectEmptyParams(given, marshal(p)); err != nil {
		return err
	}
	return copyTemplate(ctx, env.Store, &p.Calendar, p.Template, "")
}

func (p *AuditParams) forgetChangedTemplates(ctx context.Context, store Lookups) error {
	changed, err := templateChanged(ctx, store, p.Calendar, p.Template, "")
	if changed {
		p.Template = ""
	}
	return err
}

func (p AuditParams) check(zone *time.Location, asOf time.Time) error {
	if p.Seasons == nil {
		return metering.Invalid("template", "name the template to compare with, such as 3.0TD-peninsula")
	}
	if p.Contract < 0 || p.Contract > metering.Contracts {
		return metering.Invalid("contract", "use 1, 2 or 3")
	}
	_, err := p.hours(asOf.In(zone))
	return cmp.Or(tariff.CheckCalendar(p.Calendar), err)
}

// hours gives the range to compare, in whole hours. By default it is a year from the start of the day of usual.
func (p AuditParams) hours(usual time.Time) (metering.Range, error) {
	zone := usual.Location()
	from := metering.DateOf(usual).Start(zone)
	if given, err := p.From.In(zone); err == nil {
		from = given
	}
	r, err := p.In(zone, metering.Range{From: from, To: from.AddDate(1, 0, 0)})
	if err == nil && r.To.After(r.From.AddDate(longestAuditYears, 0, 0)) {
		err = metering.Invalid("to", "compare at most %d years", longestAuditYears)
	}
	return metering.Range{From: r.From.Truncate(time.Hour), To: r.To.Add(time.Hour - time.Nanosecond).Truncate(time.Hour)}, err
}

func auditTariff(ctx context.Context, r *Run, p AuditParams, result *AuditResult) error {
	held, err := session[metering.TariffReader](r).ReadTariff(ctx, cmp.Or(p.Contract, 1), p.Latent)
	if err != nil {
		return err
	}
	refused := []metering.Refusal{}
	for _, refusal := range held.Refused {
		if !refusal.OfCalendar() {
			continue
		}
		// A table that could not be understood is not an empty one.
		if refused = append(refused, refusal); refusal.Part == "seasons" || refusal.Code == metering.CodeBadData {
			return refusal.Err()
		}
	}
	usual := r.Command.AsOf
	if p.To == "" {
		usual = metering.Later(usual, held.Activation)
	}
	hours, err := p.hours(usual.In(r.zone()))
	if err != nil {
		return metering.Errorf(metering.CodeRefused, "%s", err)
	}
	*result = AuditResult{InUse: held.InUse, Range: hours, Hours: int(hours.To.Sub(hours.From).Hours()),
		Differences: []metering.HourDifference{}, Refused: refused}
	if held.Seasons != nil {
		result.Direction = held.Seasons.Direction
	}
	for hour := range tariff.Differences(held, p.Tariff(), hours) {
		if result.HoursDiffering++; len(result.Differences) < differencesShown {
			result.Differences = append(result.Differences, hour)
		}
	}
	result.Matches = result.HoursDiffering == 0
	return nil
}
