package reading

import (
	"fmt"
	"strconv"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Identity gives who a meter says it is.
func Identity(id asdu.Identity) metering.Identity {
	out := metering.Identity{Serial: strconv.FormatUint(uint64(id.Serial), 10), Manufacturer: int(id.Manufacturer)}
	if month := id.Edition.Month; month >= 1 && month <= 12 {
		out.Edition = fmt.Sprintf("%d-%02d", asdu.FirstYear+int(id.Edition.Year), month)
	}
	return out
}

var contractStates = [...]string{"absent", "inactive", "active", "unknown"}

// Device describes the equipment.
func Device(c asdu.Configuration) metering.Device {
	device := metering.Device{
		Identity:       Identity(c.Identity),
		Model:          text(c.Model[:]),
		Firmware:       strconv.Itoa(int(c.Firmware)),
		BatteryPercent: int(c.BatteryPercent),
		Port1:          port(c.Ports.Port1),
		Port2:          port(c.Ports.Port2),
		OpticalPort:    port(c.Ports.Optical),
		Ratios:         ratios(c.Ratios),
		CurvePeriods:   curvePeriods(c.CurveMinutes[:]),
	}
	device.Port1.StartMode, device.Port1.StartString = new(int(c.Ports.StartMode)), text(c.Ports.StartString[:])
	if date, ok := c.ProtocolVersion.Reading(); ok {
		device.ProtocolVersion = metering.DateOf(date)
	}
	for i, state := range c.Contracts {
		device.Contracts[i] = contractStates[state&3]
	}
	return device
}

func port(p asdu.Port) metering.Port {
	return metering.Port{Baud: p.Baud(), Format: p.FormatName(), SpeedCode: int(p.Speed), FormatCode: int(p.Format)}
}

func ratios(r asdu.Ratios) metering.Ratios {
	return metering.Ratios{
		PrimaryVolts: tenths(r.PrimaryDecivolts), SecondaryVolts: tenths(r.SecondaryDecivolts),
		PrimaryAmperes: tenths(r.PrimaryDeciamps), SecondaryAmperes: tenths(r.SecondaryDeciamps),
	}
}

func curvePeriods(minutes []uint8) []metering.Period {
	periods := make([]metering.Period, len(minutes))
	for i, m := range minutes {
		if m < asdu.CurveUnchanged {
			periods[i] = metering.Period(m)
		}
	}
	return periods
}

// Point describes the measuring point, without its key.
func Point(p asdu.PointParameters) metering.PointParameters {
	return metering.PointParameters{
		LinkAddress: int(p.LinkAddress), Points: int(p.Points), PointAddress: int(p.PointAddress),
		Key: metering.MaskedKey, Period: int(p.Period), Depth: int(p.Depth),
	}
}

// Outputs says what drives each pin. It is never nil.
func Outputs(outputs asdu.Outputs) []metering.Output {
	pulsed := map[uint8]metering.OutputFunction{
		asdu.OutputActiveImport: metering.OutputActiveImport,
		asdu.OutputActiveExport: metering.OutputActiveExport,
		asdu.OutputReactiveQ1Q2: metering.OutputReactiveQ1Q2,
		asdu.OutputReactiveQ3Q4: metering.OutputReactiveQ3Q4,
	}
	pins := make([]metering.Output, len(outputs))
	for i, output := range outputs {
		pin := &pins[i]
		pin.Pin = int(output.Pin)
		switch {
		case pulsed[output.Function] != "":
			pin.Function, pin.PulseWeight = pulsed[output.Function], tenths(uint32(output.Detail))
		case output.Function == asdu.OutputMaxDemand:
			pin.Function = metering.OutputMaxDemand
		case output.Function == asdu.OutputTariffPeriod:
			pin.Function, pin.Contract, pin.TariffPeriod = metering.OutputTariffPeriod, int(output.Detail&0xFF), int(output.Detail>>8)
		case output.Function == asdu.OutputOff:
			pin.Function = metering.OutputOff
		default:
			pin.Function, pin.Code = metering.OutputUnknown, int(output.Function)
		}
	}
	return pins
}
