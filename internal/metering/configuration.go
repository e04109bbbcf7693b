package metering

import "time"

// Configuration is how a meter is set up. A part that it refused is absent,
// and named in Refused. It never holds a key.
type Configuration struct {
	Device       *Device          `json:"device,omitempty"`
	ClockChanges *ClockChanges    `json:"clock_changes,omitempty"`
	Point        *PointParameters `json:"point,omitempty"`
	Addresses    *Addresses       `json:"addresses,omitempty"`
	Outputs      []Output         `json:"outputs,omitzero"`
	Recorder     *Recorder        `json:"recorder,omitempty"`
	Refused      []Refusal        `json:"refused,omitempty"`
}

// Device describes the equipment.
type Device struct {
	Identity
	Model           string   `json:"model"`
	Firmware        string   `json:"firmware"`
	ProtocolVersion Date     `json:"protocol_version,omitzero"`
	BatteryPercent  int      `json:"battery_percent"`
	Port1           Port     `json:"port_1"`
	Port2           Port     `json:"port_2"`
	OpticalPort     Port     `json:"optical_port"`
	Ratios          Ratios   `json:"ratios"`
	CurvePeriods    []Period `json:"curve_periods"` // by curve; 0 is a curve not in use
	// Contracts holds "absent", "inactive", "active" or "unknown" for each.
	Contracts [Contracts]string `json:"contracts"`
}

// Port is one of the meter's own ports. Baud and Format are empty when the
// port is absent or its raw code has no known meaning.
type Port struct {
	Baud        int    `json:"baud,omitempty"`
	Format      string `json:"format,omitempty"`
	SpeedCode   int    `json:"speed_code"`
	FormatCode  int    `json:"format_code"`
	StartMode   *int   `json:"start_mode,omitempty"`
	StartString string `json:"start_string,omitempty"`
}

// Ratios are those of the voltage and current transformers.
type Ratios struct {
	PrimaryVolts     float64 `json:"primary_volts"`
	SecondaryVolts   float64 `json:"secondary_volts"`
	PrimaryAmperes   float64 `json:"primary_amperes"`
	SecondaryAmperes float64 `json:"secondary_amperes"`
}

// ClockChanges are when the meter will move its clock.
type ClockChanges struct {
	ToSummer    time.Time `json:"to_summer,omitzero"`
	ToWinter    time.Time `json:"to_winter,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
}

// PointParameters describe the measuring point. The units of Period and Depth
// are not documented, so both are raw.
type PointParameters struct {
	LinkAddress  int    `json:"link_address"`
	Points       int    `json:"points"`
	PointAddress int    `json:"point_address"`
	Key          string `json:"key"` // always MaskedKey
	Period       int    `json:"period"`
	Depth        int    `json:"depth"`
}

// Addresses are those that the meter answers to.
type Addresses struct {
	LinkAddress  int `json:"link_address"`
	PointAddress int `json:"point_address"`
}

// OutputFunction is what drives an output pin.
type OutputFunction string

// The functions of an output.
const (
	OutputActiveImport OutputFunction = "active_import"
	OutputActiveExport OutputFunction = "active_export"
	OutputReactiveQ1Q2 OutputFunction = "reactive_q1_q2"
	OutputReactiveQ3Q4 OutputFunction = "reactive_q3_q4"
	OutputMaxDemand    OutputFunction = "max_demand"
	OutputTariffPeriod OutputFunction = "tariff_period"
	OutputOff          OutputFunction = "off"
	OutputUnknown      OutputFunction = "unknown"
)

// Output is one pin.
type Output struct {
	Pin      int            `json:"pin"`
	Function OutputFunction `json:"function"`
	// PulseWeight is in kWh or kvarh, for the energy functions.
	PulseWeight float64 `json:"pulse_weight,omitempty"`
	// Contract and TariffPeriod are for OutputTariffPeriod.
	Contract     int `json:"contract,omitempty"`
	TariffPeriod int `json:"tariff_period,omitempty"`
	// Code is the raw function, for OutputUnknown.
	Code int `json:"code,omitempty"`
}

// Recorder holds the recorder's settings and alarms. Meters give them one by
// one, so any may be absent.
type Recorder struct {
	BatteryPercent          *int     `json:"battery_percent,omitempty"`
	AutomaticClockChange    *bool    `json:"automatic_clock_change,omitempty"`
	MinMinutesBetweenCloses *int     `json:"min_minutes_between_closes,omitempty"`
	CriticalAlarm           *bool    `json:"critical_alarm,omitempty"`
	NonCriticalAlarm        *bool    `json:"non_critical_alarm,omitempty"`
	PhaseFailure            *[3]bool `json:"phase_failure,omitempty"`
	CurvePeriods            []Period `json:"curve_periods,omitempty"` // by curve; 0 is a curve not in use
	Ratios                  *Ratios  `json:"ratios,omitempty"`
	ClockSource             string   `json:"clock_source,omitempty"` // "mains" or "quartz"
	ProgramLabel            *string  `json:"program_label,omitempty"`
	PushButtonClose         *bool    `json:"push_button_close,omitempty"`
}
