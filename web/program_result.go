package web

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/settings"
)

// programResult is what the template "program-result" shows.
type programResult struct {
	Command             metering.Command
	State               command.WriteState
	DryRun              bool
	Reverts             string
	Changes, Mismatches []settingDifference
	SideEffects         []string
	Calendars           []calendarDifference
}

// settingDifference is a change, with its setting's name in parts that can be translated.
type settingDifference struct {
	metering.SettingChange
	// Number is a contract's or an output's.
	Number int
	Latent bool
	// Word is the key by which locale.Word names the setting.
	Word string
	// Table says that the values are long, and are better seen in a grid.
	Table bool
	// Activations replace the old and new values of an activation, whose texts are in UTC.
	Activations []activationTime
}

// activationTime keeps the offset that the meter or the user gave it.
type activationTime struct{ time.Time }

func (a activationTime) Day() metering.Date { return metering.DateOf(a.Time) }

// calendarDifference is a contract's changed tables, before and after.
type calendarDifference struct {
	Contract int
	Latent   bool
	Template string
	From, To *tariffGrid
}

// programResultOf gives nil for a command of another type, or one that has no result yet.
func programResultOf(c metering.Command) *programResult {
	result := command.ResultOf[command.ProgramResult](c)
	if result == nil || result.State == "" {
		return nil
	}
	asked := programParamsOf(c.CheckedRequest)
	shown := &programResult{
		Command: c, State: result.State, DryRun: asked.DryRun, Reverts: asked.Reverts, SideEffects: result.SideEffects,
		Changes:    settingDifferences(result.Changes, result.Before, asked.Settings),
		Mismatches: settingDifferences(result.Mismatches, result.After, asked.Settings),
	}
	if result.Before == nil {
		return shown
	}
	onMeter := settings.Pick(*result.Before, result.Changes).Contracts
	for _, wanted := range settings.Pick(asked.Settings, result.Changes).Contracts {
		difference := calendarDifference{Contract: wanted.Contract, Latent: wanted.Latent, To: contractGrid(wanted)}
		difference.From = contractGrid(sameContract(onMeter, wanted))
		difference.Template = sameContract(asked.Settings.Contracts, wanted).Template
		if difference.To != nil {
			shown.Calendars = append(shown.Calendars, difference)
		}
	}
	return shown
}

// Revertible reports whether the command has ended, and may have changed the meter.
func (r programResult) Revertible() bool {
	return r.Command.Status.Ended() && r.State != command.NotWritten && r.State != command.Unchanged
}

// programParams is a program command's parameters without its keys, which are masked.
type programParams struct {
	Settings metering.SettingValues `json:"settings"`
	DryRun   bool                   `json:"dry_run"`
	Reverts  string                 `json:"reverts"`
}

func programParamsOf(request metering.CheckedRequest) (asked programParams) {
	// The parameters were checked when the command was accepted.
	_ = json.Unmarshal(request.Params, &asked)
	return asked
}

func sameContract(among []metering.ContractSettings, like metering.ContractSettings) metering.ContractSettings {
	for _, c := range among {
		if c.Contract == like.Contract && c.Latent == like.Latent {
			return c
		}
	}
	return metering.ContractSettings{}
}

func contractGrid(c metering.ContractSettings) *tariffGrid {
	return tariffGridOf(metering.Calendar{Seasons: c.Seasons, SpecialDays: c.SpecialDays})
}

func settingDifferences(
	changes []metering.SettingChange, onMeter *metering.SettingValues, wanted metering.SettingValues,
) (differences []settingDifference) {
	for _, change := range changes {
		d := settingDifference{SettingChange: change, Word: change.Setting}
		if _, err := fmt.Sscanf(change.Setting, "output_%d", &d.Number); err == nil {
			d.Word = "output"
		} else if _, err := fmt.Sscanf(change.Setting, "contract_%d", &d.Number); err == nil {
			_, d.Word, _ = strings.Cut(change.Setting, ".")
			d.Latent, d.Table = strings.Contains(change.Setting, "_latent"), d.Word == "seasons" || d.Word == "special_days"
		}
		if like := (metering.ContractSettings{Contract: d.Number, Latent: d.Latent}); d.Word == "activation" && onMeter != nil {
			d.Activations = []activationTime{
				{sameContract(onMeter.Contracts, like).Activation}, {sameContract(wanted.Contracts, like).Activation},
			}
		}
		differences = append(differences, d)
	}
	return differences
}
