package programming_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestWriteReadsFirstAndAgainInANewSession(t *testing.T) {
	s := oneMeter(t)
	sent := s.requests()
	c := s.Run("m1", program(`"min_minutes_between_closes": 30, "clock_source": "quartz"`))
	result := verified(t, c)
	equal(t, "requests", sent(), []uint8{183, 100, 156, 158, 187, 183, 100, 156, 187})
	equal(t, "changes", result.Changes, []metering.SettingChange{{Setting: "min_minutes_between_closes", From: "10", To: "30"}})
	equal(t, "who, before and after", []any{c.RequestedBy, *result.Before.MinMinutesBetweenCloses, *result.After.MinMinutesBetweenCloses}, []any{"admin", 10, 30})
	equal(t, "events", s.logged(1, 1, parameterLog), []int{82})

	sent = s.requests()
	ended(t, s.Run("m1", program(`"min_minutes_between_closes": 30`)), metering.Succeeded, "", command.Unchanged)
	equal(t, "requests for what the meter holds", sent(), []uint8{183, 100, 156, 187})
}

func TestDryRunWritesNothingAndNamesSideEffects(t *testing.T) {
	s := oneMeter(t)
	sent := s.requests()
	c := s.Run("m1", dryRun(`"contracts": [{"contract": 1, "template": "2.0TD-peninsula"}]`))
	result := ended(t, c, metering.Succeeded, "", command.NotWritten)
	equal(t, "requests", sent(), []uint8{183, 100, 150, 150, 147, 187})
	if len(result.Changes) != 2 || len(result.SideEffects) != 1 || !strings.HasPrefix(result.SideEffects[0], "this closes contract I's billing period") {
		t.Errorf("%+v", result)
	}
	s.Must(409, "POST /commands/"+c.ID+"/revert", "")
}

func TestEverySettingIsKeptAndReverted(t *testing.T) {
	t.Parallel()
	meter := sim.NewMeter(1)
	meter.SpecialWriteMode = true
	s := newSite(t, server.Config{AllowUnconfirmedWrites: true}, meter)
	before, contract := s.configuration("m1"), s.contract(2, "active")
	c := s.Run("m1", program(`"reset_battery": true, "automatic_clock_change": false, "min_minutes_between_closes": 255,
		"curve_periods": [30, 0], "ratios": {"primary_volts": 20000, "secondary_volts": 110, "primary_amperes": 0.3, "secondary_amperes": 5},
		"clock_source": "mains", "program_label": "Peña 2026", "push_button_close": false,
		"outputs": [{"pin": 1, "function": "off"}, {"pin": 2, "function": "active_export", "pulse_weight": 0.7},
			{"pin": 5, "function": "tariff_period", "contract": 2, "tariff_period": 3}],
		"port_1": {"baud": 1200, "format": "7E1", "start_mode": 1, "start_string": "ATS0=1"}, "optical_port": {"baud": 300, "format": "8N1"},
		"clock_changes": {"to_summer": "2027-03-28T01:00:00Z", "to_winter": "2027-10-24T01:00:00Z"},
		"contracts": [{"contract": 2, "closing_day": "last", "special_days": {"days": []}, "holidays": [{"year": 2027, "month": 3, "day": 26}, {"month": 8, "weekday": 5}],
			"powers": {"periods": [{"tariff_period": 1, "raw": 70}]}}]`))
	verified(t, c)
	after := s.configuration("m1")
	want := *before.Recorder
	want.BatteryPercent, want.AutomaticClockChange, want.MinMinutesBetweenCloses, want.PushButtonClose = new(100), new(false), new(255), new(false)
	want.CurvePeriods, want.ClockSource, want.ProgramLabel = []metering.Period{30, 0}, "mains", new("Peña 2026")
	want.Ratios = &metering.Ratios{PrimaryVolts: 20000, SecondaryVolts: 110, PrimaryAmperes: 0.3, SecondaryAmperes: 5}
	equal(t, "recorder", *after.Recorder, want)
	equal(t, "outputs", after.Outputs, []metering.Output{
		{Pin: 1, Function: "off"}, {Pin: 2, Function: "active_export", PulseWeight: 0.7}, before.Outputs[2], before.Outputs[3],
		{Pin: 5, Function: "tariff_period", Contract: 2, TariffPeriod: 3},
	})
	equal(t, "ports", []metering.Port{after.Device.Port1, after.Device.Port2, after.Device.OpticalPort}, []metering.Port{
		{Baud: 1200, Format: "7E1", SpeedCode: 3, FormatCode: 2, StartMode: new(1), StartString: "ATS0=1"}, before.Device.Port2,
		{Baud: 300, Format: "8N1", SpeedCode: 1, FormatCode: 7},
	})
	equal(t, "to winter", after.ClockChanges.ToWinter, servertest.Time("2027-10-24T01:00:00Z"))
	equal(t, "holidays", s.contract(2, "active").Holidays, []metering.DatePattern{{Year: 2027, Month: 3, Day: 26}, {Month: 8, Weekday: 5}})
	equal(t, "events", slices.Sorted(slices.Values(s.logged(1, 1, parameterLog))), []int{80, 81, 82, 83, 84, 85, 86, 87, 100})

	verified(t, s.revert(c))
	before.Recorder.BatteryPercent, before.Device.BatteryPercent = new(100), 100
	equal(t, "configuration after reverting", s.configuration("m1"), before)
	reverted := s.contract(2, "active")
	reverted.Powers.Time = contract.Powers.Time
	equal(t, "contract after reverting", reverted, contract)
}

func TestWhatWasReadCanBeSentBack(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{AllowUnconfirmedWrites: true}, sim.NewMeter(1))
	read := s.configuration("m1")
	text, _ := json.Marshal(struct {
		metering.Recorder
		metering.Addresses
		Outputs      []metering.Output      `json:"outputs"`
		Port1        metering.Port          `json:"port_1"`
		ClockChanges *metering.ClockChanges `json:"clock_changes"`
		Contracts    []metering.Tariff      `json:"contracts"`
	}{*read.Recorder, *read.Addresses, read.Outputs, read.Device.Port1, read.ClockChanges, []metering.Tariff{s.contract(2, "active"), s.contract(1, "latent")}})
	ended(t, s.Run("m1", program(string(text[1:len(text)-1]))), metering.Succeeded, "", command.Unchanged)
}

func TestRefusalInTheMiddleCommitsNothing(t *testing.T) {
	s := oneMeter(t)
	sent := s.requests()
	c := s.Run("m1", program(`"min_minutes_between_closes": 30, "outputs": [{"pin": 9, "function": "max_demand"}], "write_key": 77`))
	ended(t, c, metering.Failed, metering.CodeRefused, command.NotWritten)
	equal(t, "minutes", s.minutes("m1"), 10)
	equal(t, "requests, up to the next command's", sent()[:7], []uint8{183, 100, 156, 159, 158, 161, 183})
	equal(t, "calls", s.gateway.Stats().Calls, 2)
}

func TestRefusalsSayWhy(t *testing.T) {
	const ratios = `"ratios": {"primary_volts": 400, "secondary_volts": 400, "primary_amperes": 100, "secondary_amperes": 5}`
	s := oneMeter(t)
	for settings, advice := range map[string]string{ratios: "special write mode", `"curve_periods": [60, 5]`: "special write mode", `"read_key": 2`: "differ"} {
		c := s.Run("m1", program(settings))
		if ended(t, c, metering.Failed, metering.CodeRefused, command.NotWritten); !strings.Contains(c.Error.Message, advice) {
			t.Errorf("%s: %s", settings, c.Error.Message)
		}
	}
	s.gateway.Change(t, 1, func(m *sim.Meter) {
		m.Quirks = sim.Quirks{RefuseObjects: []uint8{200}, RefuseTypes: []uint8{setOutputs}}
	})
	ended(t, s.Run("m1", program(`"program_label": "x", "clock_source": "mains"`)), metering.Failed, metering.CodeRefused, command.NotWritten)
	ended(t, s.Run("m1", program(`"outputs": [{"pin": 1, "function": "off"}]`)), metering.Failed, metering.CodeRefused, command.NotWritten)
	verified(t, s.Run("m1", program(`"clock_source": "mains"`)))

	s.Must(200, "PUT /meters/m1", `{"write_key": 1}`)
	ended(t, s.Run("m1", program(`"clock_source": "quartz"`)), metering.Failed, metering.CodeRefused, command.NotWritten)
}

func TestMeterThatForgetsIsNotVerified(t *testing.T) {
	s := oneMeter(t, func(m *sim.Meter) { m.Quirks.ForgetWrites = true })
	c := s.Run("m1", program(`"min_minutes_between_closes": 30, "read_key": 11, "write_key": 22, "point_address": 4`))
	result := ended(t, c, metering.Failed, metering.CodeNotVerified, command.NotVerified)
	equal(t, "mismatches", result.Mismatches, result.Changes)
	equal(t, "attempts, mismatches and minutes", []int{c.Attempts, len(result.Mismatches), s.minutes("m1")}, []int{1, 4, 10})
}

func TestCloseThatIsRefusedIsNoSuccess(t *testing.T) {
	s := oneMeter(t, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{closeSession} })
	ended(t, s.Run("m1", program(`"min_minutes_between_closes": 30`)), metering.Failed, metering.CodeRefused, command.NotWritten)
}

func TestSwappedMeterIsNotWritten(t *testing.T) {
	s := oneMeter(t)
	s.minutes("m1")
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Serial++ })
	if c := s.Run("m1", program(`"min_minutes_between_closes": 30`)); c.Error.Code != metering.CodeWrongMeter || s.gateway.Stats().Requests[setRecorder] > 0 {
		t.Errorf("%+v", c)
	}
}

func TestBadSettingsAreRefusedBeforeAnyCall(t *testing.T) {
	s := oneMeter(t)
	for settings, field := range map[string]string{
		``:                                  "",
		`"critical_alarm": false`:           "",
		`"min_minutes_between_closes": 0`:   ".min_minutes_between_closes",
		`"min_minutes_between_closes": 256`: ".min_minutes_between_closes",
		`"clock_source": "", "push_button_close": true`: ".clock_source",
		`"link_address": 65536`:                         ".link_address",
		`"write_key": 4294967296`:                       ".write_key",

		`"contracts": [{"contract": 1, "template": "3.0TD"}]`:                                     ".contracts.0.template",
		`"contracts": [{"contract": 1, "template": "3.0TD-ceuta", "special_days": {"days": []}}]`: ".contracts.0.template",
		`"contracts": [{"contract": 1, "latent": true, "activation": "2027-01-01"}]`:              ".contracts.0.activation",

		`"port_2": {"baud": 9600, "format": "8E1"}`:                                                   ".port_2",
		`"contracts": [{"contract": 1, "holidays": []}]`:                                              ".contracts.0.holidays",
		`"contracts": [{"contract": 1, "powers": {"periods": []}}]`:                                   ".contracts.0.powers",
		`"clock_changes": {"to_summer": "2027-03-28T01:00:00Z", "to_winter": "2027-10-31T01:00:00Z"}`: ".clock_changes",
	} {
		equal(t, settings, servertest.Decode[servertest.Problem](s.Must(400, "POST /meters/m1/commands", program(settings))).Field, "params.settings"+field)
	}
	s.Must(400, "POST /meters/m1/commands", program(`"cut_supply": true`))
	s.Must(400, "POST /groups/all/commands", program(`"link_address": 9`))
	s.Must(400, "PUT /schedules/move", `{"cron": "0 0 * * *", "group": "all", "command": `+program(`"link_address": 9`)+`}`)
	equal(t, "calls", s.gateway.Stats().Calls, 0)
}

func TestProgrammingTakesTheAdminRole(t *testing.T) {
	s := oneMeter(t)
	operator, c := s.As(metering.Operator), s.Run("m1", program(`"clock_source": "mains"`))
	for request, body := range map[string]string{
		"POST /meters/m1/commands":            dryRun(`"clock_source": "mains"`),
		"POST /groups/all/commands":           program(`"clock_source": "mains"`),
		"POST /commands/" + c.ID + "/revert":  "",
		"POST /batches/any/resume":            "",
		"DELETE /tariff-templates/night-rate": "",
	} {
		operator.Must(403, request, body)
	}
}

func TestMeterThatStopsGivingItsSerialIsReadButNotWritten(t *testing.T) {
	s := oneMeter(t)
	servertest.Result[metering.Clock](s.Client, "m1", `{"type": "read_clock"}`)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.Quirks.RefuseTypes = []uint8{100} })
	sent, write := s.requests(), program(`"min_minutes_between_closes": 45`)
	if done := s.Run("m1", write); done.Status != metering.Failed || done.Error.Code != metering.CodeRefused || slices.Contains(sent(), setRecorder) {
		t.Fatalf("%s with %v, after requests %v", done.Status, done.Error, sent())
	}
	servertest.Result[metering.Clock](s.Client, "m1", `{"type": "read_clock"}`)

	// As the error advises. A meter that has never given its number has none to differ from.
	s.Must(204, "DELETE /meters/m1", "")
	s.AddMeter("m1", s.gateway.Address, 1)
	ended(t, s.Run("m1", write), metering.Succeeded, "", command.Verified)
}
