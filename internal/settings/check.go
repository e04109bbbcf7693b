// Package settings checks a meter's settings against the specification's
// limits, compares two sets, and says what a change brings with it.
package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"headend/internal/metering"
	"headend/internal/tariff"
)

const (
	longestCurvePeriod = 253
	labelLength        = 25
	startStringLength  = 20
	// mostOutputs is how many outputs fit in one message to a meter.
	mostOutputs = 61
)

var (
	bauds   = []int{300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200}
	formats = []string{"7N1", "7E1", "7O1", "7N2", "7E2", "7O2", "8N1", "8E1", "8O1", "8N2", "8E2", "8O2"}
)

// Check refuses settings that a meter in zone could not take at asOf, and names the field.
func Check(s metering.Settings, zone *time.Location, asOf time.Time) error {
	s.SettingValues = Clean(s.SettingValues)
	err := cmp.Or(checkRecorder(s.Recorder), checkOutputs(s.Outputs), checkContracts(s.Contracts, zone, asOf),
		checkPorts(s.SettingValues), metering.UnderField("clock_changes", checkClockChanges(s.ClockChanges)))
	switch {
	case err != nil:
		return err
	case s.ReadKey != nil && s.WriteKey != nil && *s.ReadKey == *s.WriteKey:
		return metering.Invalid("read_key", "it must differ from write_key, or whoever can read the meter can program it")
	case len(items(s.SettingValues)) == 0 && s.ReadKey == nil && s.WriteKey == nil:
		return metering.Errorf(metering.CodeInvalid,
			"give at least one setting; the battery's level, the alarms and the phase failures can only be read")
	}
	return nil
}

func checkRecorder(r metering.Recorder) error {
	switch minutes := r.MinMinutesBetweenCloses; {
	case minutes != nil && (*minutes < 1 || *minutes > math.MaxUint8):
		return metering.Invalid("min_minutes_between_closes", "give 1 to %d", math.MaxUint8)
	case r.ClockSource != "" && r.ClockSource != "mains" && r.ClockSource != "quartz":
		return metering.Invalid("clock_source", "use mains or quartz")
	case r.ProgramLabel != nil && !fits(*r.ProgramLabel, labelLength, unicode.MaxLatin1):
		return metering.Invalid("program_label", "give up to %d printable Latin-1 characters", labelLength)
	case r.CurvePeriods != nil &&
		(len(r.CurvePeriods) != 2 || slices.Min(r.CurvePeriods) < 0 || slices.Max(r.CurvePeriods) > longestCurvePeriod):
		return metering.Invalid("curve_periods",
			"give the minutes of curves 1 and 2, as in [60, 15]: 1 to %d, or 0 to turn a curve off", longestCurvePeriod)
	case r.Ratios == nil:
		return nil
	}
	return cmp.Or(
		checkTenths("ratios.primary_volts", r.Ratios.PrimaryVolts, math.MaxUint32),
		checkTenths("ratios.secondary_volts", r.Ratios.SecondaryVolts, math.MaxUint32),
		checkTenths("ratios.primary_amperes", r.Ratios.PrimaryAmperes, math.MaxUint32),
		checkTenths("ratios.secondary_amperes", r.Ratios.SecondaryAmperes, math.MaxUint32))
}

func fits(text string, length int, highest rune) bool {
	return utf8.RuneCountInString(text) <= length &&
		!strings.ContainsFunc(text, func(r rune) bool { return r > highest || unicode.IsControl(r) })
}

// checkTenths refuses a number that the meter would hold only rounded.
func checkTenths(field string, value, mostTenths float64) error {
	if tenths := math.Round(value * 10); tenths < 1 || tenths > mostTenths || tenths/10 != value {
		return metering.Invalid(field, "give 0.1 to %.1f, in steps of 0.1", mostTenths/10)
	}
	return nil
}

func checkOutputs(outputs []metering.Output) error {
	if len(outputs) > mostOutputs {
		return metering.Invalid("outputs", "give at most %d at a time", mostOutputs)
	}
	for i, output := range outputs {
		err := checkOutput(output)
		if slices.ContainsFunc(outputs[:i], func(other metering.Output) bool { return other.Pin == output.Pin }) {
			err = metering.Invalid("pin", "pin %d is given twice", output.Pin)
		}
		if err != nil {
			return metering.UnderField(fmt.Sprintf("outputs.%d", i), err)
		}
	}
	return nil
}

func checkOutput(o metering.Output) error {
	pulses := slices.Contains([]metering.OutputFunction{
		metering.OutputActiveImport, metering.OutputActiveExport, metering.OutputReactiveQ1Q2, metering.OutputReactiveQ3Q4,
	}, o.Function)
	follows := o.Function == metering.OutputTariffPeriod
	switch {
	case o.Pin < 1 || o.Pin > math.MaxUint8:
		return metering.Invalid("pin", "give 1 to %d", math.MaxUint8)
	case !pulses && !follows && o.Function != metering.OutputMaxDemand && o.Function != metering.OutputOff || o.Code != 0:
		return metering.Invalid("function",
			"use active_import, active_export, reactive_q1_q2, reactive_q3_q4, max_demand, tariff_period or off, with no code")
	case !pulses && o.PulseWeight != 0:
		return metering.Invalid("pulse_weight", "only an output of energy has one")
	case !follows && (o.Contract != 0 || o.TariffPeriod != 0):
		return metering.Invalid("function", "only tariff_period takes a contract and a tariff period")
	case follows && (o.Contract < 1 || o.Contract > metering.Contracts):
		return metering.Invalid("contract", "use 1, 2 or 3")
	case follows && (o.TariffPeriod < 1 || o.TariffPeriod > tariff.MaxPeriod):
		return metering.Invalid("tariff_period", "give 1 to %d", tariff.MaxPeriod)
	case pulses:
		return checkTenths("pulse_weight", o.PulseWeight, math.MaxUint16)
	}
	return nil
}

func checkPorts(v metering.SettingValues) error {
	return cmp.Or(metering.UnderField("port_1", checkPort(v.Port1, true)), metering.UnderField("port_2", checkPort(v.Port2, false)),
		metering.UnderField("optical_port", checkPort(v.OpticalPort, false)))
}

func checkPort(p *metering.Port, hasStart bool) error {
	switch {
	case p == nil:
	case !slices.Contains(bauds, p.Baud):
		return metering.Invalid("baud", "use one of %v", bauds)
	case !slices.Contains(formats, p.Format):
		return metering.Invalid("format", "use one of %v", formats)
	case !hasStart && (p.StartMode != nil || p.StartString != ""):
		return metering.Invalid("start_mode", "only port_1 has a start mode and string")
	case p.StartMode == nil && p.StartString != "" || p.StartMode != nil && (*p.StartMode < 0 || *p.StartMode > math.MaxUint8):
		return metering.Invalid("start_mode", "give 0 to %d; it is written together with start_string", math.MaxUint8)
	case !fits(p.StartString, startStringLength, unicode.MaxASCII):
		return metering.Invalid("start_string", "give up to %d printable ASCII characters", startStringLength)
	}
	return nil
}

func checkClockChanges(changes *metering.ClockChanges) error {
	if changes == nil {
		return nil
	}
	if err := cmp.Or(checkHour("to_summer", changes.ToSummer), checkHour("to_winter", changes.ToWinter)); err != nil {
		return err
	}
	if changes.ToSummer.Equal(changes.ToWinter) {
		return metering.Invalid("to_winter", "it must differ from to_summer")
	}
	return nil
}

func checkHour(field string, t time.Time) error {
	if t.Year() < tariff.FirstYear || t.Year() > tariff.LastYear || t.Minute() != 0 || !t.Truncate(time.Minute).Equal(t) {
		return metering.Invalid(field, "give a time on the hour from %d to %d, such as 2027-01-01T00:00:00+01:00",
			tariff.FirstYear, tariff.LastYear)
	}
	return nil
}

// Unconfirmed names the first setting whose layout no specification gives, or none.
func Unconfirmed(v metering.SettingValues) string {
	switch {
	case v.Port1 != nil:
		return "port_1"
	case v.Port2 != nil:
		return "port_2"
	case v.OpticalPort != nil:
		return "optical_port"
	case v.ClockChanges != nil:
		return "clock_changes"
	}
	for i, c := range v.Contracts {
		if c.Holidays != nil {
			return fmt.Sprintf("contracts.%d.holidays", i)
		}
		if c.Powers != nil {
			return fmt.Sprintf("contracts.%d.powers", i)
		}
	}
	return ""
}
