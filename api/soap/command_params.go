package soap

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

type commandType string

// params has the parameters of every type that /soap has. The service refuses those that a type does not take.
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

// result has the results of the same types.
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

// commandTypesOf declares what follows from the types of command. A type that came after /soap needs no table:
// its parameters and its result are added to params and result by their Go fields, in the type's edition.
func commandTypesOf(e endpoint, commands command.List) []schema.Declaration {
	var names []commandType
	allParams := slices.Collect(reflect.TypeFor[params]().Fields())
	allResults := slices.Collect(reflect.TypeFor[result]().Fields())
	resultFields := map[reflect.Type]string{}
	for _, kind := range commands {
		if kind.SOAPEdition == 0 || e.growth == schema.Open {
			names = append(names, commandType(kind.Name))
		}
		allParams = withParams(allParams, kind)
		at := slices.IndexFunc(allResults, func(f reflect.StructField) bool { return f.Type.Elem() == kind.Result })
		if at < 0 {
			name := strings.TrimSuffix(kind.Result.Name(), "Result")
			at, allResults = len(allResults), append(allResults,
				laterField(kind, reflect.StructField{Name: name, Type: kind.Result}, name))
		}
		resultFields[kind.Result] = allResults[at].Name
	}
	resultOf := func(c metering.Command) (json.RawMessage, error) {
		if len(c.Result) == 0 {
			return nil, nil
		}
		field := resultFields[commands.Named(c.Type).Result]
		return slices.Concat([]byte(`{"`+field+`":`), c.Result, []byte("}")), nil
	}
	return []schema.Declaration{
		schema.Enum("CommandType", "What a command does. A scan is sent to a line, and every other type to meters.", names...),
		schema.RecordOf(reflect.StructOf(allParams), "Params", "A command's parameters. Each names the types that take it."),
		schema.RecordOf(reflect.StructOf(allResults), "Result", "A command's result: the one element that belongs to its type."),
		schema.Computed(schema.Record[metering.Command]("Command", "One thing asked of one meter, with a deadline.",
			commandElements), "result", resultOf),
	}
}

// withParams adds the parameters of a type that no earlier type has.
func withParams(all []reflect.StructField, kind command.Type) []reflect.StructField {
	for _, field := range reflect.VisibleFields(kind.Params) {
		key := jsonKey(field)
		if !field.Anonymous && !slices.ContainsFunc(all, func(other reflect.StructField) bool { return jsonKey(other) == key }) {
			all = append(all, laterField(kind, field, key))
		}
	}
	return all
}

func jsonKey(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}

// laterField makes an optional element of a field. It is a pointer, so that a 0 or a false is shown.
func laterField(kind command.Type, field reflect.StructField, key string) reflect.StructField {
	if k := field.Type.Kind(); k != reflect.Pointer && k != reflect.Slice {
		field.Type = reflect.PointerTo(field.Type)
	}
	doc := kind.Name + "."
	if own := field.Tag.Get("doc"); own != "" {
		doc = kind.Name + ": " + own
	}
	declaration := strings.Repeat("+", kind.SOAPEdition) + field.Tag.Get("xsd")
	tag := fmt.Sprintf(`json:%q xsd:%q doc:%q`, key+",omitempty", declaration, doc)
	return reflect.StructField{Name: field.Name, Type: field.Type, Tag: reflect.StructTag(tag)}
}
