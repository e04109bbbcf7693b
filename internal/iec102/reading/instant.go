package reading

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Instant gives the instant values that a group has.
func Instant(group asdu.Instant, zone *time.Location) metering.Instant {
	var out metering.Instant
	if energy := group.Energy; energy != nil {
		e := new(metering.InstantEnergy)
		e.Time, e.TimeInvalid = Stamp(energy.Time, zone)
		for i, register := range []*metering.Register{&e.ActiveImport, &e.ActiveExport, &e.ReactiveQ1, &e.ReactiveQ2,
			&e.ReactiveQ3, &e.ReactiveQ4} {
			*register = metering.Register{Value: metering.Whole(int64(energy.Registers[i].Value)),
				Invalid: energy.Registers[i].Invalid}
		}
		out.Energy = e
	}
	if group.Power != nil {
		out.Power = &metering.InstantPower{Total: power(group.Power.Total)}
		out.Power.Time, out.Power.TimeInvalid = Stamp(group.Power.Time, zone)
		for i, phase := range group.Power.Phases {
			out.Power.Phases[i] = power(phase)
		}
	}
	if group.VoltageCurrent != nil {
		v := new(metering.VoltageCurrent)
		v.Time, v.TimeInvalid = Stamp(group.VoltageCurrent.Time, zone)
		for i, phase := range group.VoltageCurrent.Phases {
			v.Phases[i] = metering.Phase{Volts: tenths(phase.Decivolts), Amperes: tenths(phase.Deciamps), Invalid: phase.Invalid}
		}
		out.VoltageCurrent = v
	}
	return out
}

func power(p asdu.Power) metering.Power {
	return metering.Power{
		ActiveKW: metering.Whole(int64(p.ActiveKW)), ReactiveKvar: metering.Whole(int64(p.ReactiveKvar)),
		PowerFactor:    float64(p.PowerFactorMilli) / 1000,
		ActiveExported: p.ActiveExported, ReactiveQ3Q4: p.ReactiveQ3Q4, Invalid: p.Invalid,
	}
}
