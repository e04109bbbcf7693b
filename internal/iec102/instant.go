package iec102

import (
	"context"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

var instantParts = []groupPart{
	{asdu.ObjectEnergy, "energy"},
	{asdu.ObjectPower, "power"},
	{asdu.ObjectVoltageCurrent, "voltage_current"},
}

func (s *session) ReadInstant(ctx context.Context) (metering.Instant, error) {
	var p parts
	var group asdu.Instant
	s.readGroup(ctx, &p, subject{kind: asdu.TypeReadInstant}, instantParts, &group)
	refused, err := p.outcome()
	if err != nil {
		return metering.Instant{}, err
	}
	if group.Energy != nil {
		group.Energy.Time = s.withMeantHour(group.Energy.Time)
	}
	if group.Power != nil {
		group.Power.Time = s.withMeantHour(group.Power.Time)
	}
	if group.VoltageCurrent != nil {
		group.VoltageCurrent.Time = s.withMeantHour(group.VoltageCurrent.Time)
	}
	instant := reading.Instant(group, s.target.Zone)
	instant.Refused = refused
	return instant, nil
}
