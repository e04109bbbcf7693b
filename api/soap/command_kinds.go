package soap

import (
	"fmt"
	"reflect"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

type commandType string

// params has the parameters of every type. The service refuses those that a type does not take.
type params struct {
	Period   metering.Period `json:"period,omitempty" doc:"read_curve: 5, 15 (the default), 30 or 60 minutes."`
	Kind     metering.Kind   `json:"kind,omitempty" doc:"read_curve, read_daily."`
	From     metering.Moment `json:"from,omitempty" doc:"read_curve, read_daily, read_billing, read_events, collect, audit_tariff: the start, excluded."`
	To       metering.Moment `json:"to,omitempty" doc:"The same but for collect: the end, included."`
	Contract int             `json:"contract,omitempty" doc:"read_billing, read_tariff, audit_tariff: 1, 2 or 3."`
	Only     string          `json:"only,omitempty" doc:"read_billing: running or closed. read_tariff: active or latent."`
	Record   int             `json:"record,omitempty" doc:"read_events: one log, in place of all."`
	Recheck  bool            `json:"recheck,omitempty" doc:"collect: ask again for what the meter once lacked or refused."`

	Settings *metering.Settings `json:"settings,omitempty" doc:"program."`
	DryRun   bool               `json:"dry_run,omitempty" doc:"program: read the meter, and report what would change."`
	Reverts  string             `json:"reverts,omitempty" doc:"program: the command whose change this one undoes, for the history."`

	Template    string                `json:"template,omitempty" doc:"audit_tariff: the calendar to compare with."`
	Seasons     *metering.Seasons     `json:"seasons,omitempty" doc:"audit_tariff: in place of a template."`
	SpecialDays *metering.SpecialDays `json:"special_days,omitempty" doc:"audit_tariff: with seasons."`
	Latent      bool                  `json:"latent,omitempty" doc:"audit_tariff: the latent contract, not the active one."`

	LinkAddresses  string         `json:"link_addresses,omitempty" doc:"scan: like 1-20,7000."`
	PointAddresses string         `json:"point_addresses,omitempty" doc:"scan: 1 by default."`
	Keys           []metering.Key `json:"keys,omitempty" xsd:"key" doc:"scan: up to eight read keys, tried in order. They are never returned."`
}

type result struct {
	Curve         *command.CurveResult    `doc:"read_curve, read_daily."`
	Identity      *metering.Identity      `doc:"read_identity."`
	Clock         *metering.Clock         `doc:"read_clock."`
	Instant       *metering.Instant       `doc:"read_instant."`
	Billing       *command.BillingResult  `doc:"read_billing."`
	Events        *command.EventResult    `doc:"read_events."`
	Configuration *metering.Configuration `doc:"read_configuration."`
	Tariff        *command.TariffResult   `doc:"read_tariff."`
	Collection    *command.CollectResult  `doc:"collect."`
	ClockChange   *command.ClockChange    `doc:"set_clock."`
	Program       *command.ProgramResult  `doc:"program."`
	Audit         *command.AuditResult    `doc:"audit_tariff."`
	Scan          *command.ScanResult     `doc:"scan."`
}

func resultOf(c metering.Command) (*result, error) {
	if len(c.Result) == 0 {
		return nil, nil
	}
	r := &result{}
	for _, value := range reflect.ValueOf(r).Elem().Fields() {
		if value.Type().Elem() == command.TypeOf(c.Type).Result {
			return r, schema.ParseShown(c.Result, value.Addr())
		}
	}
	return nil, fmt.Errorf("the result of %s has no form in SOAP", c.Type)
}

func commandTypeNames() (names []commandType) {
	for _, kind := range command.Types() {
		names = append(names, commandType(kind.Name))
	}
	return names
}
