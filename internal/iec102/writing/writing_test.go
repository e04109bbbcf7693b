package writing_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/writing"
	"headend/internal/metering"
)

// The bytes are worked out from the specification's element definitions.
func TestBodiesHaveTheSpecifiedLayout(t *testing.T) {
	madrid := metering.MustZone(metering.DefaultZone)
	day := []metering.DayType{metering.DayType(slices.Repeat([]int{1, 9}, 12))}
	hours := strings.Repeat("91", 12)
	activation := asdu.TimeOf(time.Date(2027, 7, 1, 6, 0, 0, 0, madrid)) // a Thursday
	for want, body := range map[string]asdu.Body{
		"c0 81 c1 01 c2 1e c5 0fff c6 a00f0000 4c040000 03000000 32000000 c7 01 c8 f1" + strings.Repeat("00", 24) + "c9 02": writing.Recorder(metering.SettingValues{
			ResetBattery: true,
			Recorder: metering.Recorder{
				AutomaticClockChange: new(false), MinMinutesBetweenCloses: new(30), CurvePeriods: []metering.Period{15, 0}, ClockSource: "mains",
				Ratios: &metering.Ratios{PrimaryVolts: 400, SecondaryVolts: 110, PrimaryAmperes: 0.3, SecondaryAmperes: 5}, ProgramLabel: new("ñ"), PushButtonClose: new(true),
			},
		}),
		"01 03 0301  02 06 0209  03 05 0000  04 ff 0000": writing.Outputs([]metering.Output{
			{Pin: 1, Function: "reactive_q1_q2", PulseWeight: 25.9}, {Pin: 2, Function: "tariff_period", Contract: 2, TariffPeriod: 9},
			{Pin: 3, Function: "max_demand"}, {Pin: 4, Function: "off"},
		}),
		// 1 January 1999 was a Friday, and 16 June a Wednesday.
		"02 02 02 0000a10163 21 0000700663 13 01" + hours + "008681071b": writing.Seasons(metering.Seasons{
			Direction: "export", Mode: "yearly", DayTypes: day,
			Seasons: []metering.Season{{Month: 1, Day: 1, WorkingDayType: 1, HolidayDayType: 2}, {Month: 6, Day: 16, WorkingDayType: 3, HolidayDayType: 1}},
		}, activation),
		"03 0000199c00 01 0000ba031b 01 000021611b 01 01" + hours: writing.SpecialDays(metering.SpecialDays{DayTypes: day, Days: []metering.SpecialDay{
			{Date: metering.DatePattern{Month: 12, Day: 25}, DayType: 1},
			{Date: metering.DatePattern{Year: 2027, Month: 3, Day: 26}, DayType: 1},
			{Date: metering.DatePattern{Year: 2027, Weekday: 1}, DayType: 1},
		}}),
		"00 ff": writing.SpecialDays(metering.SpecialDays{}),
		"0002fc031b 0003ff0a1b": writing.ClockChanges(metering.ClockChanges{
			ToSummer: time.Date(2027, 3, 28, 1, 0, 0, 0, time.UTC), ToWinter: time.Date(2027, 10, 31, 1, 0, 0, 0, time.UTC),
		}, madrid),
		"0000 ff 41" + strings.Repeat("00", 19) + "0c07 0000": writing.Ports(
			metering.SettingValues{Port2: &metering.Port{Baud: 115200, Format: "8N1"}}, asdu.Ports{Port1: asdu.Port{Speed: 6, Format: 8}, StartMode: 0xFF, StartString: [20]byte{'A'}}),
	} {
		if got := fmt.Sprintf("%x", asdu.New(asdu.Header{}, body).Body); got != strings.ReplaceAll(want, " ", "") {
			t.Errorf("%T is %s, want %s", body, got, want)
		}
	}
}
