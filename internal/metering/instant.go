package metering

import "time"

// Instant is what a meter measures right now. A part that it refused is
// absent, and named in Refused.
type Instant struct {
	Energy         *InstantEnergy  `json:"energy,omitempty"`
	Power          *InstantPower   `json:"power,omitempty"`
	VoltageCurrent *VoltageCurrent `json:"voltage_current,omitempty"`
	Refused        []Refusal       `json:"refused,omitempty"`
}

// InstantEnergy holds the energy registers, in primary kWh and kvarh.
type InstantEnergy struct {
	Time         time.Time `json:"time,omitzero"`
	TimeInvalid  bool      `json:"time_invalid"`
	ActiveImport Register  `json:"active_import"`
	ActiveExport Register  `json:"active_export"`
	ReactiveQ1   Register  `json:"reactive_q1"`
	ReactiveQ2   Register  `json:"reactive_q2"`
	ReactiveQ3   Register  `json:"reactive_q3"`
	ReactiveQ4   Register  `json:"reactive_q4"`
}

// Register is one energy register's reading.
type Register struct {
	Value   Decimal `json:"value"`
	Invalid bool    `json:"invalid"`
}

// InstantPower holds primary powers. The phases need not add up to the total.
type InstantPower struct {
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
	Total       Power     `json:"total"`
	Phases      [3]Power  `json:"phases"`
}

// Power gives magnitudes, with their directions apart.
type Power struct {
	ActiveKW       Decimal `json:"active_kw"`
	ReactiveKvar   Decimal `json:"reactive_kvar"`
	PowerFactor    float64 `json:"power_factor"`
	ActiveExported bool    `json:"active_exported"`
	ReactiveQ3Q4   bool    `json:"reactive_q3_q4"`
	Invalid        bool    `json:"invalid"`
}

// VoltageCurrent holds secondary values: what the meter's terminals see.
type VoltageCurrent struct {
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
	Phases      [3]Phase  `json:"phases"`
}

// Phase is one phase's voltage and current.
type Phase struct {
	Volts   float64 `json:"volts"`
	Amperes float64 `json:"amperes"`
	Invalid bool    `json:"invalid"`
}
