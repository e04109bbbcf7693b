package reading

import (
	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Recorder gives the settings and alarms that a group has. A switch in neither
// of its two positions is left out.
func Recorder(group asdu.Recorder) metering.Recorder {
	out := metering.Recorder{
		BatteryPercent:          number(group.BatteryPercent),
		AutomaticClockChange:    isOn(group.AutomaticClockChange),
		MinMinutesBetweenCloses: number(group.MinMinutesBetweenCloses),
		PhaseFailure:            phasesOn(group.PhaseFailure),
		PushButtonClose:         isOn(group.PushButtonClose),
	}
	if alarms := group.Alarms; alarms != nil {
		out.CriticalAlarm, out.NonCriticalAlarm = isOn(&alarms.Critical), isOn(&alarms.NonCritical)
	}
	if group.CurveMinutes != nil {
		out.CurvePeriods = curvePeriods(group.CurveMinutes[:])
	}
	if group.Ratios != nil {
		out.Ratios = new(ratios(*group.Ratios))
	}
	if group.ClockSource != nil {
		out.ClockSource = [4]string{asdu.ClockFromMains: "mains", asdu.ClockFromQuartz: "quartz"}[group.ClockSource.Position()]
	}
	if group.ProgramLabel != nil {
		out.ProgramLabel = new(text(group.ProgramLabel[:]))
	}
	return out
}

func number(field *uint8) *int {
	if field == nil {
		return nil
	}
	return new(int(*field))
}

func isOn(field *asdu.Switch) *bool {
	if field == nil || field.Position() != asdu.On && field.Position() != asdu.Off {
		return nil
	}
	return new(field.Position() == asdu.On)
}

func phasesOn(phases *[3]asdu.Switch) *[3]bool {
	if phases == nil {
		return nil
	}
	var out [3]bool
	for i := range phases {
		on := isOn(&phases[i])
		if on == nil {
			return nil
		}
		out[i] = *on
	}
	return &out
}
