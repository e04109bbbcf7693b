package sim

import (
	"cmp"
	"math"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// manufacturer is "S", which is none of the codes seen in real meters.
const manufacturer = 'S'

func (p *point) identity() asdu.Identity {
	return asdu.Identity{Edition: asdu.Edition{Year: 2, Month: 4}, Manufacturer: manufacturer, Serial: p.Serial}
}

func (r request) identity() answers { return r.give(new(r.meter.identity())) }

func (r request) clock() answers { return r.give(&asdu.Clock{Time: r.meter.Quirks.clockTag(r.now)}) }

// clockChanges gives this year's, each as the clock reads just before it jumps.
func (r request) clockChanges() answers {
	if programmed := r.meter.settings.clockChanges; programmed != nil {
		return r.give(programmed)
	}
	var changes asdu.ClockChanges
	at := time.Date(r.now.Year(), time.January, 1, 0, 0, 0, 0, r.meter.Zone)
	for range 2 {
		_, offset := at.Zone()
		wasSummer := at.IsDST()
		if _, at = at.ZoneBounds(); at.IsZero() || at.Year() != r.now.Year() {
			break
		}
		tag := r.meter.Quirks.calendarTag(at.In(time.FixedZone("", offset)))
		if tag.Summer = r.meter.Quirks.Timekeeping.summerBit(wasSummer); wasSummer {
			changes.ToWinter = tag
		} else {
			changes.ToSummer = tag
		}
	}
	return r.give(&changes)
}

func (r request) configuration() answers {
	settings := r.meter.settings
	configuration := asdu.Configuration{
		Identity: r.meter.identity(), Model: [2]byte{'S', 'M'}, Firmware: 1,
		ProtocolVersion: r.meter.Quirks.calendarTag(time.Date(2003, time.February, 10, 0, 0, 0, 0, time.UTC)),
		BatteryPercent:  *settings.recorder.BatteryPercent, Ports: settings.ports, Ratios: *settings.recorder.Ratios,
	}
	for i, period := range r.meter.Periods {
		configuration.CurveMinutes[i] = uint8(period)
	}
	for i := range metering.Contracts {
		configuration.Contracts[i] = asdu.ContractInactive
		if _, inUse := r.meter.contract(i+1, false); inUse {
			configuration.Contracts[i] = asdu.ContractActive
		}
	}
	return r.give(&configuration)
}

// pointParameters gives the key that opened the session, and the depth in records of curve 1.
func (r request) pointParameters() answers {
	m := r.meter
	parameters := asdu.PointParameters{
		LinkAddress: m.Link, Points: uint8(min(r.points, math.MaxUint8)), PointAddress: m.Point,
		Key: m.ReadKey, Period: uint8(m.Periods[0]), Depth: math.MaxUint16,
	}
	if r.writable {
		parameters.Key = m.WriteKey
	}
	if m.Depth > 0 && m.Periods[0] > 0 {
		parameters.Depth = uint16(min(m.Depth/m.Periods[0].Duration(), math.MaxUint16))
	}
	return r.give(&parameters)
}

func (r request) access() answers {
	access := asdu.Access{LinkAddress: &r.meter.Link, PointAddress: &r.meter.Point, ReadKey: &r.meter.ReadKey}
	if r.writable {
		access.WriteKey = &r.meter.WriteKey
	}
	return r.giveObjects(&access)
}

func (r request) recorder() answers {
	recorder := r.meter.settings.recorder
	recorder.CurveMinutes = new([2]uint8)
	for i := range recorder.CurveMinutes {
		recorder.CurveMinutes[i] = cmp.Or(uint8(r.meter.Periods[i]), asdu.CurveDisabled)
	}
	return r.giveObjects(&recorder)
}

func (r request) outputs() answers { return r.give(&r.meter.settings.outputs) }

func (r request) instant() answers { return r.giveObjects(r.meter.instant(r.now)) }
