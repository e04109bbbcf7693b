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

// ExpandAuditParams copies in the template that they name.
func ExpandAuditParams(raw json.RawMessage, find TemplateFinder) (json.RawMessage, error) {
	var p AuditParams
	if err := cmp.Or(metering.DecodeJSON(raw, &p), rejectEmptyParams(raw, marshal(p))); err != nil {
		return nil, err
	}
	err := fillCalendar(&p.Calendar, p.Template, "", find)
	return marshal(p), err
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

// hours gives the span, in whole hours. By default it is a year from the start of usual's day.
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
			return &metering.Error{Code: refusal.Code, Message: refusal.Message}
		}
	}
	usual := r.Command.AsOf
	if p.To == "" {
		usual = metering.Later(usual, held.Activation)
	}
	hours, err := p.hours(usual.In(r.zone()))
	if err != nil {
		return metering.Errorf(metering.CodeRefused, "%s", err.Error())
	}
	*result = AuditResult{InUse: held.InUse, Range: hours, Hours: int(hours.To.Sub(hours.From).Hours()), Differences: []metering.HourDifference{}, Refused: refused}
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
