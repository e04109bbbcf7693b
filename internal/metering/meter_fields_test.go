package metering

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"time"
)

func TestEveryFieldThatAUserSetsIsCompared(t *testing.T) {
	for field := range reflect.TypeFor[MeterInput]().Fields() {
		name := field.Tag.Get("json")
		if name != "id" && field.Name != "Properties" && !slices.ContainsFunc(meterFields, func(f meterField) bool { return f.name == name }) {
			t.Errorf("add %s to meterFields", name)
		}
	}
}

func TestChangedFieldsGiveBothValuesButNoKey(t *testing.T) {
	before := NewMeter("m", time.Time{})
	before.Groups, before.Keys.Read = []string{"north", "shops"}, 7
	for input, want := range map[string]string{
		`{"read_key": 7, "contracted_kw": []}`: `[]`,
		`{"read_key": 8, "write_key": 0}`:      `[{"field":"read_key"},{"field":"write_key"}]`,
		`{"groups": []}`:                       `[{"field":"groups","old":"north, shops","new":""}]`,
		`{"name": "Bakery"}`:                   `[{"field":"name","old":"","new":"Bakery"}]`,
		`{"protocol": "other"}`:                `[{"field":"protocol","old":"iec102","new":"other"}]`,
		`{"link_address": 9}`:                  `[{"field":"link_address","old":"0","new":"9"}]`,
		`{"point_address": 2}`:                 `[{"field":"point_address","old":"1","new":"2"}]`,
		`{"time_zone": "Atlantic/Canary"}`:     `[{"field":"time_zone","old":"Europe/Madrid","new":"Atlantic/Canary"}]`,
		`{"cups": "ES1"}`:                      `[{"field":"cups","old":"","new":"ES1"}]`,
		`{"installed_on": "2026-06-01"}`:       `[{"field":"installed_on","old":"","new":"2026-06-01"}]`,
		`{"boundary": "customer"}`:             `[{"field":"boundary","old":"","new":"customer"}]`,
		`{"side": "network"}`:                  `[{"field":"side","old":"","new":"network"}]`,
		`{"reverse_wired": true}`:              `[{"field":"reverse_wired","old":"false","new":"true"}]`,
		`{"contracted_kw": [120, 150.55]}`:     `[{"field":"contracted_kw","old":"","new":"120 150.55"}]`,
	} {
		var in MeterInput
		if err := json.Unmarshal([]byte(input), &in); err != nil {
			t.Fatal(err)
		}
		if got, _ := json.Marshal(ChangedFields(before, before.Apply(in))); string(got) != want {
			t.Errorf("%s: got %s, want %s", input, got, want)
		}
	}
}
