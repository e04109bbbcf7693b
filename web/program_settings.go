package web

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

// outputRows is how many pins the form takes at a time.
const outputRows = 6

// settings reads the programming form. An empty field keeps the meter's value.
func (f *formReader) settings(scope metering.Scope) metering.Settings {
	s := metering.Settings{
		ReadKey: optionalWhole[metering.Key](f, "read_key"), WriteKey: optionalWhole[metering.Key](f, "write_key"),
	}
	s.SettingValues = metering.SettingValues{
		LinkAddress: optionalWhole[uint16](f, "link_address"), PointAddress: optionalWhole[uint16](f, "point_address"),
		Recorder: f.recorder(), ResetBattery: f.ticked("reset_battery"), Contracts: f.contracts(scope),
		Port1: f.port("port_1."), Port2: f.port("port_2."), OpticalPort: f.port("optical_port."),
	}
	for _, row := range f.rows("outputs", outputRows, "pin", "function", "pulse_weight", "contract", "tariff_period") {
		s.Outputs = append(s.Outputs, metering.Output{
			Pin: f.whole(row + "pin"), Function: metering.OutputFunction(f.value(row + "function")),
			PulseWeight: f.decimal(row + "pulse_weight"), Contract: f.whole(row + "contract"),
			TariffPeriod: f.whole(row + "tariff_period"),
		})
	}
	if f.anyGiven("to_summer", "to_winter") {
		s.ClockChanges = &metering.ClockChanges{ToSummer: f.withOffset("to_summer"), ToWinter: f.withOffset("to_winter")}
	}
	return s
}

func (f *formReader) recorder() metering.Recorder {
	r := metering.Recorder{
		AutomaticClockChange: f.yesOrNo("automatic_clock_change"), PushButtonClose: f.yesOrNo("push_button_close"),
		MinMinutesBetweenCloses: optionalWhole[int](f, "min_minutes_between_closes"), ClockSource: f.value("clock_source"),
	}
	if label := f.value("program_label"); label != "" {
		r.ProgramLabel = &label
	}
	if curves := []string{"curve_periods", "curve_periods_2"}; f.anyGiven(curves...) {
		for _, name := range curves {
			if !f.anyGiven(name) {
				f.reject(name, f.locale.T("Give both curves. 0 turns one off."))
			}
			r.CurvePeriods = append(r.CurvePeriods, metering.Period(f.whole(name)))
		}
	}
	if f.anyGiven("primary_volts", "secondary_volts", "primary_amperes", "secondary_amperes") {
		r.Ratios = &metering.Ratios{
			PrimaryVolts: f.decimal("primary_volts"), SecondaryVolts: f.decimal("secondary_volts"),
			PrimaryAmperes: f.decimal("primary_amperes"), SecondaryAmperes: f.decimal("secondary_amperes"),
		}
	}
	return r
}

func (f *formReader) contracts(scope metering.Scope) []metering.ContractSettings {
	c := metering.ContractSettings{
		Latent: f.ticked("latent"), Erase: f.ticked("erase"), Template: f.value("template"), Direction: f.value("direction"),
		ClosingDay: f.value("closing_day"), Holidays: f.holidays(), Powers: f.powers(),
	}
	if f.anyGiven("activation") {
		zone, err := f.caller.LocalZone(f.ctx, scope.Meter, scope.Group)
		if metering.CodeOf(err) == metering.CodeInvalid {
			f.reject("activation", f.locale.T("This group has meters in several time zones. Program each zone's meters apart."))
		}
		if f.err = cmp.Or(f.err, err); err == nil {
			c.Activation = f.instant("activation", zone)
		}
	}
	if reflect.ValueOf(c).IsZero() {
		return nil
	}
	c.Contract = 1
	metering.SetIfGiven(&c.Contract, optionalWhole[int](f, "contracts.0.contract"))
	return []metering.ContractSettings{c}
}

// holidays reads dates such as 2027-03-26, or *-12-25 for every year.
func (f *formReader) holidays() (dates []metering.DatePattern) {
	for _, text := range f.names("holidays") {
		// A leap year lets 29 February through.
		day, err := time.Parse(time.DateOnly, strings.Replace(text, "*", "2028", 1))
		if err != nil {
			f.reject("holidays", f.locale.T("Give dates such as 2027-03-26, or *-12-25 for every year."))
		}
		date := metering.DatePattern{Year: day.Year(), Month: int(day.Month()), Day: day.Day()}
		if strings.HasPrefix(text, "*") {
			date.Year = 0
		}
		dates = append(dates, date)
	}
	return dates
}

func (f *formReader) powers() *metering.ContractedPowers {
	var powers metering.ContractedPowers
	for i := range tariff.MaxPeriod {
		if raw := optionalWhole[uint32](f, fmt.Sprint("powers.", i)); raw != nil {
			powers.Periods = append(powers.Periods, metering.ContractedPower{TariffPeriod: i + 1, Raw: int64(*raw)})
		}
	}
	if powers.Periods == nil {
		return nil
	}
	return &powers
}

func (f *formReader) port(prefix string) *metering.Port {
	port := metering.Port{
		Baud: f.whole(prefix + "baud"), Format: f.value(prefix + "format"),
		StartMode: optionalWhole[int](f, prefix+"start_mode"), StartString: f.value(prefix + "start_string"),
	}
	if port == (metering.Port{}) {
		return nil
	}
	return &port
}

// withOffset reads a time with its UTC offset. A wall time alone cannot name the moment when the clocks change.
func (f *formReader) withOffset(name string) time.Time {
	at, err := time.Parse(time.RFC3339, f.value(name))
	if err != nil {
		f.reject(name, f.locale.T("Give a time with its offset, such as 2027-03-28T02:00:00+01:00."))
	}
	return at
}
