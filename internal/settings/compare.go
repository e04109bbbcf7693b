package settings

import (
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

// Clean removes the values that can only be read from a meter. It also copies a latent contract's activation into each
// table that carries it.
func Clean(v metering.SettingValues) metering.SettingValues {
	v.BatteryPercent, v.CriticalAlarm, v.NonCriticalAlarm, v.PhaseFailure = nil, nil, nil, nil
	if v.ProgramLabel != nil {
		v.ProgramLabel = new(strings.TrimRight(*v.ProgramLabel, " "))
	}
	v.Contracts = slices.Clone(v.Contracts)
	for i := range v.Contracts {
		c := &v.Contracts[i]
		c.InUse, c.CurrentPeriod, c.TimeInvalid, c.Refused = nil, 0, false, nil
		if c.Seasons != nil {
			if c.Latent && c.Activation.IsZero() {
				c.Activation = c.Seasons.Activation
			}
			c.Seasons = new(*c.Seasons)
			c.Seasons.Activation = c.Activation
		}
		if c.Powers != nil {
			c.Powers = &metering.ContractedPowers{Periods: c.Powers.Periods, Time: c.Activation}
		}
	}
	return v
}

// Compare gives the settings of wanted that present does not hold.
func Compare(present, wanted metering.SettingValues) []metering.SettingChange {
	onMeter := map[string]string{}
	for _, item := range items(present) {
		onMeter[item.name] = item.text
	}
	changes := []metering.SettingChange{}
	for _, item := range items(wanted) {
		if onMeter[item.name] != item.text {
			changes = append(changes, metering.SettingChange{Setting: item.name, From: onMeter[item.name], To: item.text})
		}
	}
	return changes
}

// Includes reports whether a setting is among the changes.
func Includes(changes []metering.SettingChange, setting string) bool {
	return slices.ContainsFunc(changes, func(change metering.SettingChange) bool { return change.Setting == setting })
}

// Pick gives those of the values that the changes name.
func Pick(v metering.SettingValues, changes []metering.SettingChange) (picked metering.SettingValues) {
	for _, item := range items(v) {
		if Includes(changes, item.name) {
			item.copyTo(&picked)
		}
	}
	return picked
}

// Undo gives the values that reverse the changes. A battery reset cannot be reversed.
func Undo(before metering.SettingValues, changes []metering.SettingChange) metering.SettingValues {
	undo := Pick(before, changes)
	undo.Contracts = nil
	for _, was := range before.Contracts {
		changed, _ := findContract(Pick(before, changes).Contracts, was)
		switch name := contractName(was); {
		case !slices.ContainsFunc(changes, func(c metering.SettingChange) bool {
			return c.Setting == name || strings.HasPrefix(c.Setting, name+".")
		}):
			continue
		case !inUse(was):
			changed = metering.ContractSettings{Erase: true}
		case Includes(changes, name):
			changed = withoutEmptyTables(was)
		default:
			changed.Activation = was.Activation
		}
		changed.Contract, changed.Latent = was.Contract, was.Latent
		undo.Contracts = append(undo.Contracts, changed)
	}
	return Clean(undo)
}

func withoutEmptyTables(c metering.ContractSettings) metering.ContractSettings {
	if c.SpecialDays != nil && len(c.SpecialDays.Days) == 0 {
		c.SpecialDays = nil
	}
	if c.Powers != nil && len(c.Powers.Periods) == 0 {
		c.Powers = nil
	}
	if len(c.Holidays) == 0 {
		c.Holidays = nil
	}
	return c
}

// InForce gives what a meter that was programmed with v holds at a later time. Latent contracts may have replaced the
// active ones by then, and activated reports whether any has.
func InForce(v metering.SettingValues, at time.Time) (_ metering.SettingValues, activated bool) {
	due := func(c metering.ContractSettings) bool { return c.Latent && !c.Erase && !c.Activation.After(at) }
	asked := v.Contracts
	v.Contracts = nil
	for _, c := range asked {
		if due(c) {
			c.Latent, c.Activation, activated = false, time.Time{}, true
		} else if slices.ContainsFunc(asked, func(other metering.ContractSettings) bool { return other.Contract == c.Contract && due(other) }) {
			continue
		}
		v.Contracts = append(v.Contracts, c)
	}
	return v, activated
}

func findContract(contracts []metering.ContractSettings, like metering.ContractSettings) (metering.ContractSettings, bool) {
	for _, c := range contracts {
		if c.Contract == like.Contract && c.Latent == like.Latent {
			return c, true
		}
	}
	return metering.ContractSettings{}, false
}

func inUse(c metering.ContractSettings) bool { return c.InUse != nil && *c.InUse }
