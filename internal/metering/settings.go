package metering

import (
	"context"
	"time"
)

// Settings are what a meter is to be programmed with. One that is left out is kept.
type Settings struct {
	SettingValues
	ReadKey  *Key `json:"read_key,omitempty"`
	WriteKey *Key `json:"write_key,omitempty"`
}

// SettingValues are the settings that may be shown, in the shapes that reads give.
type SettingValues struct {
	LinkAddress  *uint16 `json:"link_address,omitempty"`
	PointAddress *uint16 `json:"point_address,omitempty"`
	// The Recorder's battery level, alarms and phase failures are not settings.
	// They are ignored, so that what was read can be sent back.
	Recorder
	// ResetBattery tells the meter that it has a new battery.
	ResetBattery bool `json:"reset_battery,omitempty"`
	// Outputs that are not listed are kept.
	Outputs   []Output           `json:"outputs,omitempty"`
	Contracts []ContractSettings `json:"contracts,omitempty"`

	// The layouts that write these are unconfirmed. A port's codes are ignored.
	Port1        *Port         `json:"port_1,omitempty"`
	Port2        *Port         `json:"port_2,omitempty"`
	OpticalPort  *Port         `json:"optical_port,omitempty"`
	ClockChanges *ClockChanges `json:"clock_changes,omitempty"`
}

// ContractSettings are those of one contract, active or latent.
type ContractSettings struct {
	Contract int  `json:"contract"`
	Latent   bool `json:"latent,omitempty"`
	// Erase deletes the contract's tables, and takes it out of use.
	Erase bool `json:"erase,omitempty"`
	// Template names the seasons and special days; Direction overrides its own.
	Template  string `json:"template,omitempty"`
	Direction string `json:"direction,omitempty"`

	Seasons *Seasons `json:"seasons,omitempty"`
	// SpecialDays with no days erase the table.
	SpecialDays *SpecialDays `json:"special_days,omitempty"`
	// ClosingDay is "1" to "28", "last" or "none".
	ClosingDay string `json:"closing_day,omitempty"`
	// Activation is when a latent contract takes over.
	Activation time.Time `json:"activation,omitzero"`

	// The layouts that write these are unconfirmed. An empty list erases the table.
	Holidays []DatePattern     `json:"holidays,omitzero"`
	Powers   *ContractedPowers `json:"powers,omitempty"`

	// These are not settings. They are ignored, so that a Tariff can be sent back.
	InUse         *bool     `json:"in_use,omitempty"`
	CurrentPeriod int       `json:"current_period,omitempty"`
	TimeInvalid   bool      `json:"time_invalid,omitempty"`
	Refused       []Refusal `json:"refused,omitempty"`
}

// SettingChange is one setting that differs, with both values in words. A
// value that the meter does not have is empty, and a key is MaskedKey.
type SettingChange struct {
	// Setting is a name such as clock_source, output_2 or contract_1_latent.seasons.
	Setting string `json:"setting"`
	From    string `json:"from"`
	To      string `json:"to"`
}

// Programmer programs a meter, in a session opened with the write key.
type Programmer interface {
	// ReadSettings gives the meter's present values of the settings in wanted,
	// other than its addresses, and asks for no more than those need.
	ReadSettings(ctx context.Context, wanted SettingValues) (SettingValues, error)
	// StageSettings sends changes, which take effect if Close then succeeds.
	// After any error, a refusal too, the session must be dropped without Close.
	StageSettings(ctx context.Context, changes Settings) error
}
