package command

import (
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
)

var (
	madrid = metering.MustZone("Europe/Madrid")
	// testNow is a Wednesday morning.
	testNow = time.Date(2026, 6, 10, 10, 0, 0, 0, madrid)
)

// templates is a store that has these tariff templates, and one command, c1.
type templates map[string]metering.TariffTemplate

func (s templates) TariffTemplate(_ context.Context, id string) (metering.TariffTemplate, error) {
	if template, found := s[id]; found {
		return template, nil
	}
	return metering.TariffTemplate{}, metering.Errorf(metering.CodeNotFound, "no template %s", id)
}

func (templates) BareCommand(_ context.Context, id string) (metering.Command, error) {
	if id != "c1" {
		return metering.Command{}, metering.Errorf(metering.CodeNotFound, "no command %s", id)
	}
	return metering.Command{ID: id}, nil
}

// flatTemplate gives a store whose template "flat" has every hour in one period.
func flatTemplate(t *testing.T, period string) templates {
	var template metering.TariffTemplate
	if err := json.Unmarshal([]byte("{"+flatTables(period)+"}"), &template); err != nil {
		t.Fatal(err)
	}
	return templates{"flat": template}
}

func flatTables(period string) string {
	return `"seasons":{"direction":"import","mode":"yearly","seasons":[{"month":1,"day":1,"working_day_type":1,"holiday_day_type":1}],` +
		`"day_types":[[` + strings.Repeat(period+",", 23) + period + `]]},"special_days":{"days":[],"day_types":[]}`
}

func parse(t *testing.T, typeName, params string, target Target) (metering.CheckedRequest, error) {
	request := metering.Request{Type: typeName, Params: json.RawMessage(params)}
	return Parse(t.Context(), request, Env{Target: target, Zone: madrid, AsOf: testNow, Store: flatTemplate(t, "1")})
}

// Idempotency keys hash these bytes, so a key from an earlier release matches only if they stay the same.
func TestParametersAreStoredAsTheyWereReleased(t *testing.T) {
	for _, c := range []struct {
		typeName, given, shown, secret string
		target                         Target
	}{
		{typeName: "read_curve", given: ``, shown: `{}`},
		{typeName: "read_curve", given: `{"to": "2026-06-02", "from": "2026-06-01", "kind": "absolute", "period": 60}`,
			shown: `{"period":60,"kind":"absolute","from":"2026-06-01","to":"2026-06-02"}`},
		{typeName: "read_daily", given: `{"from": "2026-06-01", "kind": "increment"}`, shown: `{"kind":"increment","from":"2026-06-01"}`},
		{typeName: "read_identity", given: `null`, shown: `{}`},
		{typeName: "read_clock", given: `{}`, shown: `{}`},
		{typeName: "read_instant", shown: `{}`},
		{typeName: "read_configuration", shown: `{}`},
		{typeName: "set_clock", shown: `{}`, target: ToSelection},
		{typeName: "read_billing", given: `{"only": "closed", "contract": 2}`, shown: `{"contract":2,"only":"closed"}`},
		{typeName: "read_events", given: `{"from": "2026-06-01", "record": 52}`, shown: `{"record":52,"from":"2026-06-01"}`},
		{typeName: "read_tariff", given: `{"only": "latent", "contract": 3}`, shown: `{"contract":3,"only":"latent"}`},
		{typeName: "collect", given: `{"recheck": false, "from": "2026-06-10"}`, shown: `{"from":"2026-06-10"}`, target: ToGroup},
		{typeName: "audit_tariff", given: `{"latent": true, "template": "flat"}`, shown: `{"template":"flat",` + flatTables("1") + `,"latent":true}`},
		{typeName: "scan", given: `{"keys": [7, 8], "link_addresses": "1-3"}`, target: ToLine,
			shown: `{"link_addresses":"1-3","keys":["********","********"]}`, secret: `{"keys": [7, 8], "link_addresses": "1-3"}`},
		{typeName: "program", given: `{"reverts": "", "settings": {"read_key": 77, "curve_periods": [], "clock_source": "mains"}}`,
			shown:  `{"settings":{"clock_source":"mains","read_key":"********"},"dry_run":false}`,
			secret: `{"dry_run":false,"settings":{"clock_source":"mains","read_key":77}}`},
		{typeName: "program", given: `{"dry_run": true, "reverts": "c1", "settings": {"link_address": 4}}`,
			shown:  `{"settings":{"link_address":4},"dry_run":true,"reverts":"c1"}`,
			secret: `{"dry_run":true,"reverts":"c1","settings":{"link_address":4}}`},
	} {
		got, err := parse(t, c.typeName, c.given, c.target)
		if err != nil || got.Type != c.typeName || string(got.Params) != c.shown || string(got.SecretParams) != c.secret {
			t.Errorf("%s %s: %v\n got %s %s\nwant %s %s", c.typeName, c.given, err, got.Params, got.SecretParams, c.shown, c.secret)
		}
	}
}

func TestParseNamesTheFieldAtFault(t *testing.T) {
	const quartz = `"settings": {"clock_source": "quartz"}`
	for _, c := range []struct {
		typeName, given, field string
		target                 Target
	}{
		{"read_everything", ``, "type", ToMeter},
		{"read_clock", ``, "type", ToLine},
		{"scan", `{"link_addresses": "1", "keys": [1]}`, "type", ToGroup},
		{"program", `{` + quartz + `}`, "type", ToSelection},
		{"read_curve", `[]`, "params", ToMeter},
		{"read_curve", `{"period": 7}`, "params.period", ToMeter},
		{"read_curve", `{"period": 0}`, "params.period", ToMeter},
		{"read_curve", `{"from": "2026-06-02", "to": "2026-06-01"}`, "params.to", ToMeter},
		{"read_curve", `{"from": "2020-01-01"}`, "params.from", ToMeter},
		{"read_daily", `{"kind": "net"}`, "params.kind", ToMeter},
		{"read_billing", `{"contract": 4}`, "params.contract", ToMeter},
		{"read_billing", `{"only": "latent"}`, "params.only", ToMeter},
		{"read_events", `{"record": 256}`, "params.record", ToMeter},
		{"read_tariff", `{"only": "closed"}`, "params.only", ToMeter},
		{"collect", `{"from": "2026-06-11"}`, "params.from", ToMeter},
		{"audit_tariff", `{}`, "params.template", ToMeter},
		{"audit_tariff", `{"template": "other"}`, "params.template", ToMeter},
		{"audit_tariff", `{"template": "flat", ` + flatTables("2") + `}`, "params.template", ToMeter},
		{"scan", `{"link_addresses": "3-1", "keys": [1]}`, "params.link_addresses", ToLine},
		{"scan", `{"link_addresses": "1"}`, "params.keys", ToLine},
		{"program", `{"settings": {}}`, "params.settings", ToMeter},
		{"program", `{"settings": {"clock_source": ""}}`, "params.settings.clock_source", ToMeter},
		{"program", `{"settings": {"link_address": 4}}`, "params.settings.link_address", ToGroup},
		{"program", `{"settings": {"port_2": {"baud": 9600, "format": "8N1"}}}`, "params.settings.port_2", ToMeter},
		{"program", `{"settings": {"contracts": [{"contract": 1, "template": "other"}]}}`, "params.settings.contracts.0.template", ToMeter},
		{"program", `{"reverts": "c2", ` + quartz + `}`, "params.reverts", ToMeter},
	} {
		_, err := parse(t, c.typeName, c.given, c.target)
		if failure := metering.AsError(err); failure == nil || failure.Code != metering.CodeInvalid || failure.Field != c.field {
			t.Errorf("%s %s: got %v, want a fault in %s", c.typeName, c.given, err, c.field)
		}
	}
}

func TestEveryTypeRefusesAParameterThatIsNotItsOwn(t *testing.T) {
	for _, kind := range types {
		target := ToMeter
		if kind.Access == WholeLine {
			target = ToLine
		}
		if _, err := parse(t, kind.Name, `{"colour": 1}`, target); err == nil || metering.AsError(err).Field != "params.colour" {
			t.Errorf("%s: %v", kind.Name, err)
		}
	}
}

func TestEveryInputIsAParameterAndHasOneForm(t *testing.T) {
	byName := map[string]Input{}
	for _, kind := range types {
		for _, input := range kind.Inputs {
			if !slices.ContainsFunc(reflect.VisibleFields(kind.Params), func(f reflect.StructField) bool {
				name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
				return name == input.Name
			}) {
				t.Errorf("%s has no parameter %s", kind.Name, input.Name)
			}
			if other, shared := byName[input.Name]; shared && !reflect.DeepEqual(other, input) {
				t.Errorf("%s asks for %s in another way than an earlier type does", kind.Name, input.Name)
			}
			byName[input.Name] = input
		}
	}
}

func TestARequestSentAgainKeepsItsKeysAndItsOwnTables(t *testing.T) {
	const program = `{"settings": {"read_key": 77, "contracts": [{"contract": 1, "template": "flat"}]}}`
	for name, c := range map[string]struct {
		store     templates
		keepsName bool
	}{
		"the template is the same": {flatTemplate(t, "1"), true},
		"it has been edited":       {flatTemplate(t, "2"), false},
		"it has been deleted":      {templates{}, false},
	} {
		for typeName, params := range map[string]string{"program": program, "audit_tariff": `{"template": "flat"}`} {
			first, err := parse(t, typeName, params, ToMeter)
			if err != nil {
				t.Fatal(err)
			}
			request, err := RequestOf(t.Context(), first, c.store)
			if err != nil {
				t.Fatal(err)
			}
			again, err := Parse(t.Context(), request, Env{Zone: madrid, AsOf: testNow, Store: c.store})
			want := string(first.TrueParams())
			if !c.keepsName {
				want = strings.Replace(want, `"template":"flat",`, "", 1)
			}
			if err != nil || string(again.TrueParams()) != want {
				t.Errorf("%s, when %s: %v\n got %s\nwant %s", typeName, name, err, again.TrueParams(), want)
			}
		}
	}
}

func TestOnlyABatchThatWritesInStagesHasARollout(t *testing.T) {
	for _, c := range []struct {
		typeName, params string
		options          metering.RolloutOptions
		want             *metering.Rollout
	}{
		{"program", `{"dry_run":false}`, metering.RolloutOptions{}, &metering.Rollout{First: 3, MaxFailurePercent: 10, Stage: "first"}},
		{"program", `not JSON`, metering.RolloutOptions{First: new(1)}, &metering.Rollout{First: 1, MaxFailurePercent: 10, Stage: "first"}},
		{"program", `{"dry_run":true}`, metering.RolloutOptions{First: new(1)}, nil},
		{"set_clock", `{}`, metering.RolloutOptions{}, nil},
	} {
		request := metering.CheckedRequest{Type: c.typeName, Params: json.RawMessage(c.params)}
		if got := NewBatch(request, c.options, 60, "ana", testNow).Rollout; !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s %s: got %+v, want %+v", c.typeName, c.params, got, c.want)
		}
	}
}
