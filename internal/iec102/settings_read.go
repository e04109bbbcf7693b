package iec102

import (
	"context"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/iec102/writing"
	"headend/internal/metering"
)

var _ metering.Programmer = (*session)(nil)

func (s *session) ReadSettings(ctx context.Context, wanted metering.SettingValues) (present metering.SettingValues, err error) {
	if present.Recorder, err = s.readRecorderObjects(ctx, asdu.Present(writing.Recorder(wanted))); err != nil {
		return present, err
	}
	if present.Outputs, err = s.readPins(ctx, wanted.Outputs); err != nil {
		return present, err
	}
	for _, contract := range wanted.Contracts {
		held, err := s.readContractSettings(ctx, contract)
		if err != nil {
			return present, err
		}
		present.Contracts = append(present.Contracts, held)
	}
	if setsPorts(wanted) {
		device, err := s.ReadDevice(ctx)
		if err != nil {
			return present, err
		}
		present.Port1, present.Port2, present.OpticalPort = &device.Port1, &device.Port2, &device.OpticalPort
	}
	if wanted.ClockChanges != nil {
		var changes asdu.ClockChanges
		err = s.read(ctx, request{kind: asdu.TypeReadClockChanges}, &changes)
		present.ClockChanges = new(reading.ClockChanges(changes, s.target.Zone))
	}
	return present, err
}

func setsPorts(v metering.SettingValues) bool {
	return v.Port1 != nil || v.Port2 != nil || v.OpticalPort != nil
}

func (s *session) readRecorderObjects(ctx context.Context, objects asdu.Objects) (metering.Recorder, error) {
	var p parts
	var group asdu.Recorder
	members := slices.DeleteFunc(slices.Clone(recorderParts),
		func(part groupPart) bool { return !slices.Contains(objects, part.object) })
	s.readGroup(ctx, &p, subject{kind: asdu.TypeReadRecorder}, members, &group)
	if p.fatal == nil && len(p.failed) > 0 {
		return metering.Recorder{}, metering.Errorf(metering.CodeOf(p.failed[0].err), "cannot read %s: %w",
			p.failed[0].name, p.failed[0].err)
	}
	recorder := reading.Recorder(group)
	if recorder.CurvePeriods != nil {
		// This object says nothing of curve 3.
		s.learnPeriods(slices.Concat(recorder.CurvePeriods,
			s.notes.Periods[min(len(recorder.CurvePeriods), len(s.notes.Periods)):]))
	}
	return recorder, p.fatal
}

// readPins takes a pin that the meter does not list to be off.
func (s *session) readPins(ctx context.Context, wanted []metering.Output) (present []metering.Output, err error) {
	if len(wanted) == 0 {
		return nil, nil
	}
	var outputs asdu.Outputs
	if err := s.read(ctx, request{kind: asdu.TypeReadOutputs}, &outputs); err != nil && !isEmpty(err) {
		return nil, err
	}
	held := reading.Outputs(outputs)
	for _, output := range wanted {
		pin := metering.Output{Pin: output.Pin, Function: metering.OutputOff}
		if at := slices.IndexFunc(held, func(o metering.Output) bool { return o.Pin == output.Pin }); at >= 0 {
			pin = held[at]
		}
		present = append(present, pin)
	}
	return present, nil
}
