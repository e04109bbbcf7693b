package command

import "headend/internal/metering"

// The names of the types that take a tariff template.
const (
	Program     = metering.ProgramType
	AuditTariff = metering.AuditType
)

// ProgramParams are those of program.
type ProgramParams struct {
	Settings metering.Settings `json:"settings"`
	// DryRun reads the meter and reports what would change.
	DryRun bool `json:"dry_run"`
	// Reverts is the command whose change this one undoes, for the history.
	Reverts string `json:"reverts,omitempty"`
}

// WriteState is what is known of a write, however its command ended.
type WriteState string

// The states of a write.
const (
	// NotWritten means that this command has changed nothing.
	NotWritten WriteState = "not_written"
	// Unchanged means that the meter already held the values.
	Unchanged WriteState = "unchanged"
	// InDoubt means that the meter may hold the old values or the new.
	InDoubt WriteState = "in_doubt"
	// Committed means that the meter confirmed the write, which has not been read back.
	Committed WriteState = "committed"
	// Verified means that the new values were read back in a new session.
	Verified WriteState = "verified"
	// NotVerified means that other values were read back.
	NotVerified WriteState = "not_verified"
)

// ProgramResult is the result of program.
type ProgramResult struct {
	State WriteState `json:"state"`
	// Changes lead from what the meter held to what was asked for.
	Changes     []metering.SettingChange `json:"changes"`
	SideEffects []string                 `json:"side_effects"`
	// Before and After are what the meter held of the settings that were asked for.
	Before *metering.SettingValues `json:"before,omitempty"`
	After  *metering.SettingValues `json:"after,omitempty"`
	// Mismatches lead from what was read back to what was asked for.
	Mismatches []metering.SettingChange `json:"mismatches,omitempty"`
}

// AuditParams are those of audit_tariff.
type AuditParams struct {
	// Template names the calendar to compare with. It is copied into the
	// parameters when the command is accepted, and may be given in its place.
	Template string `json:"template,omitempty"`
	metering.Calendar
	// Contract is 1 by default.
	Contract int  `json:"contract,omitempty"`
	Latent   bool `json:"latent,omitempty"`
	// The span is a year from today by default, or from a latent contract's activation.
	metering.Span
}

// AuditResult is the result of audit_tariff.
type AuditResult struct {
	// Matches is set when every hour has the same period in both.
	Matches bool `json:"matches"`
	InUse   bool `json:"in_use"`
	// Direction is the meter's, which is not compared.
	Direction string `json:"direction,omitempty"`
	metering.Range
	Hours          int `json:"hours"`
	HoursDiffering int `json:"hours_differing"`
	// Differences are the first hours that differ.
	Differences []metering.HourDifference `json:"differences"`
	// Refused are the tables that the meter does not serve, and that were taken as empty.
	Refused []metering.Refusal `json:"refused"`
}
