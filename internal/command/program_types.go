package command

import "headend/internal/metering"

// Program changes a meter's settings.
var Program = define[metering.Programmer](program, Type{
	Name: "program", Label: "Program", Role: metering.Admin, Access: Writes,
	Staged: true, NoRetry: true, DryRunFirst: true, KeptForAudit: true,
})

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
