package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// point is a meter's state. It is never changed once a line holds it: a change
// replaces it, so an answer is worked out without a lock.
type point struct {
	Meter
	// clockSince is the time at which the clock was exactly ClockOffset ahead. Drift counts from then.
	clockSince time.Time
	settings   *settings
	histories  [metering.Contracts]history
}

// settings are what remote programming can change, besides the addresses, keys,
// periods and tariffs in Meter. Meters share them until one changes.
type settings struct {
	ports   asdu.Ports
	outputs asdu.Outputs
	// recorder does not hold the curves' periods, which are in Meter.
	recorder asdu.Recorder
	// clockChanges are nil until they are programmed.
	clockChanges *asdu.ClockChanges
}

func factorySettings(ratios asdu.Ratios) *settings {
	port := asdu.Port{Speed: 6, Format: 8} // 9600 8E1
	var label [25]byte
	copy(label[:], "HEADEND SIMULATOR")
	return &settings{
		ports: asdu.Ports{Port1: port, StartMode: 0xFF, Port2: port, Optical: port},
		outputs: asdu.Outputs{
			{Pin: 1, Function: asdu.OutputActiveImport, Detail: 5},
			{Pin: 2, Function: asdu.OutputReactiveQ1Q2, Detail: 10},
			{Pin: 3, Function: asdu.OutputMaxDemand},
			{Pin: 4, Function: asdu.OutputTariffPeriod, Detail: 6<<8 | 1}, // period 6 of contract I
			{Pin: 5, Function: asdu.OutputOff},
		},
		recorder: asdu.Recorder{
			BatteryPercent: new(uint8(87)), AutomaticClockChange: new(asdu.On), MinMinutesBetweenCloses: new(uint8(10)),
			Alarms:       &asdu.Alarms{Critical: asdu.Off, NonCritical: asdu.Off},
			PhaseFailure: &[3]asdu.Switch{asdu.Off, asdu.Off, asdu.Off},
			Ratios:       &ratios, ClockSource: new(asdu.ClockFromQuartz), ProgramLabel: &label, PushButtonClose: new(asdu.On),
		},
	}
}

// clock gives the meter's own time.
func (p *point) clock(now time.Time) time.Time {
	drift := time.Duration(float64(p.ClockDrift) * now.Sub(p.clockSince).Hours() / 24)
	return now.Add(p.ClockOffset + drift).In(p.Zone)
}

const (
	// largestCorrection is the most that a clock can move without counting as stepped.
	largestCorrection = 30 * time.Second
	// logDepth bounds the events and marks that commands leave behind.
	logDepth = 500
)

// withClockSet logs the old time and the new, and marks the interval in progress.
func (p *point) withClockSet(to, now time.Time) *point {
	was, set := p.clock(now), *p
	set.ClockOffset, set.clockSince = to.Sub(now), now
	set.Events = appendBounded(p.Events,
		metering.Event{Time: was, Record: int(asdu.RecordClockEvents), SPA: 7, SPQ: 9, SPI: 1},
		metering.Event{Time: to, Record: int(asdu.RecordClockEvents), SPA: 7, SPQ: 11, SPI: 1})
	mark := Mark{Range: metering.Range{From: to, To: to.Add(time.Nanosecond)}, Quality: metering.QualityClockCorrected}
	if to.Sub(was).Abs() > largestCorrection {
		mark.Quality = metering.QualityClockStepped
	}
	set.Marks = appendBounded(p.Marks, mark)
	return &set
}

func appendBounded[T any](log []T, entries ...T) []T {
	log = slices.Concat(log, entries)
	return log[max(0, len(log)-logDepth):]
}
