package sim

import (
	"math"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// instant gives the registers at the last whole five minutes, and the powers
// of the five minutes now running.
func (p *point) instant(now time.Time) *asdu.Instant {
	c := cursor{load: p.load()}
	slot := c.seek(now)
	wh := c.current.wattHours(slot + 1).minus(c.current.wattHours(slot))
	kW := func(channel metering.Channel) float64 { return float64(wh[channel]) * slotsPerHour / whPerKWh }
	active := kW(metering.ActiveImport) - kW(metering.ActiveExport)
	reactive := kW(metering.ReactiveQ1) + kW(metering.ReactiveQ2) - kW(metering.ReactiveQ3) - kW(metering.ReactiveQ4)

	stamp := p.Quirks.clockTag(now)
	instant := &asdu.Instant{
		Energy:         &asdu.InstantEnergy{Time: stamp},
		Power:          &asdu.InstantPower{Time: stamp, Total: power(active, reactive)},
		VoltageCurrent: &asdu.VoltageCurrent{Time: stamp},
	}
	for channel, kWh := range c.current.reading(slot) {
		instant.Energy.Registers[channel].Value = uint32(kWh)
	}
	ratios := p.settings.recorder.Ratios
	for phase, share := range [...]float64{0.35, 0.32, 0.33} {
		instant.Power.Phases[phase] = power(active*share, reactive*share)
		toNeutral := c.vary(streamVoltage, now.Unix()/60*3+int64(phase), 0.02) / math.Sqrt(3)
		volts := float64(ratios.PrimaryDecivolts) / 10 * toNeutral
		deciamps := 10 * math.Hypot(active, reactive) * share * 1000 / volts
		instant.VoltageCurrent.Phases[phase] = asdu.Phase{
			Decivolts: uint32(float64(ratios.SecondaryDecivolts) * toNeutral),
			Deciamps:  uint32(math.Round(deciamps * float64(ratios.SecondaryDeciamps) / float64(ratios.PrimaryDeciamps))),
		}
	}
	return instant
}

// power drops fractions, so the phases need not add up to the total, as in real meters.
func power(active, reactive float64) asdu.Power {
	factor := 1.0
	if apparent := math.Hypot(active, reactive); apparent > 0 {
		factor = math.Abs(active) / apparent
	}
	return asdu.Power{
		ActiveKW: uint32(math.Abs(active)), ReactiveKvar: uint32(math.Abs(reactive)), PowerFactorMilli: uint16(math.Round(factor * 1000)),
		ActiveExported: active < 0, ReactiveQ3Q4: reactive < 0,
	}
}
