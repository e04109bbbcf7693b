package settings_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/settings"
)

func check(members string) error {
	var s metering.Settings
	if err := metering.DecodeJSON([]byte("{"+members+"}"), &s); err != nil {
		return err
	}
	return settings.Check(s, metering.MustZone(metering.DefaultZone), time.Date(2026, 6, 10, 0, 0, 0, 0, time.UTC))
}

func list(item string, n int) string { return "[" + strings.Repeat(","+item, n)[1:] + "]" }

func contract(members string) string { return `"contracts": [{"contract": 1, ` + members + `}]` }

func seasons(mode, rows, dayTypes string) string {
	return contract(`"seasons": {"direction": "import", "mode": "` + mode + `", "seasons": ` + rows + `, "day_types": ` + dayTypes + `}`)
}

func special(date string, days, types int) string {
	return contract(`"special_days": {"days": ` + list(`{"date": {`+date+`}, "day_type": 1}`, days) + `, "day_types": ` + list(day, types) + `}`)
}

const (
	types   = `"working_day_type": 1, "holiday_day_type": 1}`
	january = `{"month": 1, "day": 1, ` + types
)

var (
	day    = list("9", 24)
	oneDay = list(day, 1)
)

func TestValuesAtTheSpecificationsLimitsAreTaken(t *testing.T) {
	for _, members := range []string{
		`"min_minutes_between_closes": 1`, `"min_minutes_between_closes": 255`, `"curve_periods": [253, 0]`, `"link_address": 0`, `"read_key": 0`,
		`"program_label": "` + strings.Repeat("ñ", 25) + `"`, `"program_label": ""`, `"push_button_close": false`,
		`"ratios": {"primary_volts": 429496729.5, "secondary_volts": 63.5, "primary_amperes": 0.1, "secondary_amperes": 1.1}`,
		`"outputs": [{"pin": 255, "function": "reactive_q3_q4", "pulse_weight": 6553.5}]`,
		seasons("yearly", list(january, 1), list(day, 10)), seasons("winter_summer", list("{"+types, 2), oneDay),
		special(`"month": 2, "day": 29`, 10, 5), special(`"weekday": 7`, 1, 1), contract(`"closing_day": "28"`), contract(`"latent": true, "erase": true`),
	} {
		if err := check(members); err != nil {
			t.Errorf("%s: %v", members, err)
		}
	}
}

func TestValuesBeyondThemAreRefusedByName(t *testing.T) {
	for _, test := range [][2]string{
		{`"curve_periods": [254, 15]`, "curve_periods"},
		{`"curve_periods": []`, "curve_periods"},
		{`"clock_source": "gps"`, "clock_source"},
		{`"program_label": "` + strings.Repeat("x", 26) + `"`, "program_label"},
		{`"program_label": "5 €"`, "program_label"},
		{`"read_key": 7, "write_key": 7`, "read_key"},
		{`"ratios": {"primary_volts": 400, "secondary_volts": 63.51, "primary_amperes": 1, "secondary_amperes": 1}`, "ratios.secondary_volts"},
		{`"ratios": {"primary_volts": 400, "secondary_volts": 400}`, "ratios.primary_amperes"},
		{`"outputs": [{"pin": 0, "function": "off"}]`, "outputs.0.pin"},
		{`"outputs": ` + list(`{"pin": 1, "function": "off"}`, 2), "outputs.1.pin"},
		{`"outputs": [{"pin": 1, "function": "active_import", "pulse_weight": 6553.6}]`, "outputs.0.pulse_weight"},
		{`"outputs": [{"pin": 1, "function": "max_demand", "pulse_weight": 1}]`, "outputs.0.pulse_weight"},
		{`"outputs": [{"pin": 1, "function": "tariff_period", "contract": 1, "tariff_period": 10}]`, "outputs.0.tariff_period"},
		{`"port_1": {"baud": 9601, "format": "8E1"}`, "port_1.baud"},
		{`"port_1": {"baud": 9600, "format": "8E1", "start_mode": 1, "start_string": "ATZ\rATD1"}`, "port_1.start_string"},
		{`"clock_changes": {"to_summer": "2027-03-28T01:00:00Z"}`, "clock_changes.to_winter"},
		{`"contracts": [{"contract": 4, "erase": true}]`, "contracts.0.contract"},
		{`"contracts": ` + list(`{"contract": 1, "erase": true}`, 2), "contracts.1.contract"},
		{contract(`"erase": true, "closing_day": "1"`), "contracts.0.erase"},
		{contract(`"closing_day": "29"`), "contracts.0.closing_day"},
		{contract(`"closing_day": "01"`), "contracts.0.closing_day"},
		{contract(`"activation": "2027-01-01T00:00:00Z"`), "contracts.0.activation"},
		{contract(`"latent": true, "closing_day": "1"`), "contracts.0.activation"},
		{contract(`"latent": true, "activation": "2027-01-01T00:30:00Z"`), "contracts.0.activation"},
		{contract(`"latent": true, "activation": "2026-01-01T00:00:00Z"`), "contracts.0.activation"},
		{contract(`"holidays": ` + list(`{"day": 1}`, 50)), "contracts.0.holidays"},
		{contract(`"powers": {"periods": [{"tariff_period": 1, "raw": -1}]}`), "contracts.0.powers.periods.0.raw"},
		{seasons("yearly", list(january, 13), oneDay), "contracts.0.seasons.seasons"},
		{seasons("yearly", list(january, 2), oneDay), "contracts.0.seasons.seasons.1.month"},
		{seasons("yearly", `[{"month": 2, "day": 1, `+types+`]`, oneDay), "contracts.0.seasons.seasons.0.month"},
		{seasons("yearly", `[`+january+`, {"month": 2, "day": 29, `+types+`]`, oneDay), "contracts.0.seasons.seasons.1.day"},
		{seasons("yearly", `[{"month": 1, "day": 1, "working_day_type": 2}]`, oneDay), "contracts.0.seasons.seasons.0.working_day_type"},
		{seasons("yearly", list(january, 1), list(day, 11)), "contracts.0.seasons.day_types"},
		{seasons("yearly", list(january, 1), list(list("10", 24), 1)), "contracts.0.seasons.day_types.0.0"},
		{seasons("winter_summer", list("{"+types, 1), oneDay), "contracts.0.seasons.seasons"},
		{special(`"day": 1`, 11, 1), "contracts.0.special_days.days"},
		{special(`"day": 1`, 1, 6), "contracts.0.special_days.day_types"},
		{special(``, 1, 1), "contracts.0.special_days.days.0.date"},
		{special(`"year": 2027, "month": 2, "day": 29`, 1, 1), "contracts.0.special_days.days.0.date.day"},
	} {
		if err := metering.AsError(check(test[0])); err == nil || err.Field != test[1] {
			t.Errorf("%s: %v, want an error in %s", test[0], err, test[1])
		}
	}
}
