package writing

import (
	"cmp"
	"math"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Recorder gives the objects of RM_2 that the settings have.
func Recorder(v metering.SettingValues) *asdu.Recorder {
	group := &asdu.Recorder{AutomaticClockChange: switchOf(v.AutomaticClockChange), PushButtonClose: switchOf(v.PushButtonClose)}
	if v.ResetBattery {
		group.BatteryPercent = new(uint8(asdu.Confirm))
	}
	if v.MinMinutesBetweenCloses != nil {
		group.MinMinutesBetweenCloses = new(uint8(*v.MinMinutesBetweenCloses))
	}
	if p := v.CurvePeriods; p != nil {
		group.CurveMinutes = &[2]uint8{cmp.Or(uint8(p[0]), asdu.CurveDisabled), cmp.Or(uint8(p[1]), asdu.CurveDisabled)}
	}
	if r := v.Ratios; r != nil {
		group.Ratios = &asdu.Ratios{
			PrimaryDecivolts: tenths(r.PrimaryVolts), SecondaryDecivolts: tenths(r.SecondaryVolts),
			PrimaryDeciamps: tenths(r.PrimaryAmperes), SecondaryDeciamps: tenths(r.SecondaryAmperes),
		}
	}
	if source, given := map[string]asdu.Switch{"mains": asdu.ClockFromMains, "quartz": asdu.ClockFromQuartz}[v.ClockSource]; given {
		group.ClockSource = &source
	}
	if v.ProgramLabel != nil {
		group.ProgramLabel = new([25]byte)
		latin1(group.ProgramLabel[:], *v.ProgramLabel)
	}
	return group
}

func switchOf(on *bool) *asdu.Switch {
	if on == nil {
		return nil
	}
	return new(asdu.SwitchOf(*on))
}

func tenths(value float64) uint32 { return uint32(math.Round(value * 10)) }

// latin1 fills a field with text, padded with zeros.
func latin1(field []byte, text string) {
	clear(field)
	for i, r := range []rune(text) {
		field[i] = byte(r)
	}
}

var outputFunctions = map[metering.OutputFunction]uint8{
	metering.OutputActiveImport: asdu.OutputActiveImport,
	metering.OutputActiveExport: asdu.OutputActiveExport,
	metering.OutputReactiveQ1Q2: asdu.OutputReactiveQ1Q2,
	metering.OutputReactiveQ3Q4: asdu.OutputReactiveQ3Q4,
	metering.OutputMaxDemand:    asdu.OutputMaxDemand,
	metering.OutputTariffPeriod: asdu.OutputTariffPeriod,
	metering.OutputOff:          asdu.OutputOff,
}

// Outputs gives the pins' assignments.
func Outputs(pins []metering.Output) *asdu.Outputs {
	var outputs asdu.Outputs
	for _, pin := range pins {
		output := asdu.Output{Pin: uint8(pin.Pin), Function: outputFunctions[pin.Function], Detail: uint16(tenths(pin.PulseWeight))}
		if pin.Function == metering.OutputTariffPeriod {
			output.Detail = uint16(pin.TariffPeriod<<8 | pin.Contract)
		}
		outputs = append(outputs, output)
	}
	return &outputs
}

// Ports gives codes of 0 to the ports that are kept. The start mode and string
// have no such code, so the meter's present ones are sent back.
func Ports(v metering.SettingValues, present asdu.Ports) *asdu.Ports {
	present.Port1, present.Port2, present.Optical = port(v.Port1), port(v.Port2), port(v.OpticalPort)
	if v.Port1 != nil && v.Port1.StartMode != nil {
		present.StartMode = uint8(*v.Port1.StartMode)
		latin1(present.StartString[:], v.Port1.StartString)
	}
	return &present
}

func port(p *metering.Port) (codes asdu.Port) {
	for code := uint8(1); p != nil && code < math.MaxUint8; code++ {
		candidate := asdu.Port{Speed: code, Format: code}
		if candidate.Baud() == p.Baud {
			codes.Speed = code
		}
		if candidate.FormatName() == p.Format {
			codes.Format = code
		}
	}
	return codes
}

// ClockChanges gives each date as the clock reads just before it jumps. Both go
// without the summer bit, as the one master known to write them sends them.
func ClockChanges(changes metering.ClockChanges, zone *time.Location) *asdu.ClockChanges {
	winterTime := func(t time.Time) time.Time {
		_, offset := t.In(zone).Zone()
		wall := t.UTC().Add(time.Duration(offset) * time.Second)
		if t.In(zone).IsDST() {
			return wall.Add(-time.Hour)
		}
		return wall
	}
	return &asdu.ClockChanges{ToSummer: asdu.TimeOf(winterTime(changes.ToSummer)),
		ToWinter: asdu.TimeOf(winterTime(changes.ToWinter).Add(time.Hour))}
}
