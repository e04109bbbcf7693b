package iec102

import (
	"context"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

var recorderParts = []groupPart{
	{asdu.ObjectBattery, "recorder.battery_percent"},
	{asdu.ObjectAutomaticClockChange, "recorder.automatic_clock_change"},
	{asdu.ObjectMinMinutesBetweenCloses, "recorder.min_minutes_between_closes"},
	{asdu.ObjectAlarms, "recorder.alarms"},
	{asdu.ObjectPhaseFailure, "recorder.phase_failure"},
	{asdu.ObjectCurveMinutes, "recorder.curve_periods"},
	{asdu.ObjectRatios, "recorder.ratios"},
	{asdu.ObjectClockSource, "recorder.clock_source"},
	{asdu.ObjectProgramLabel, "recorder.program_label"},
	{asdu.ObjectPushButtonClose, "recorder.push_button_close"},
}

// addressParts leaves out the group's two keys, which are never asked for.
var addressParts = []groupPart{
	{asdu.ObjectLinkAddress, "addresses.link_address"},
	{asdu.ObjectPointAddress, "addresses.point_address"},
}

func (s *session) ReadIdentity(ctx context.Context) (metering.Identity, error) {
	var body asdu.Identity
	if err := s.read(ctx, request{kind: asdu.TypeReadIdentity}, &body); err != nil {
		return metering.Identity{}, err
	}
	return reading.Identity(body), nil
}

func (s *session) ReadDevice(ctx context.Context) (metering.Device, error) {
	var body asdu.Configuration
	if err := s.read(ctx, request{kind: asdu.TypeReadConfiguration}, &body); err != nil {
		return metering.Device{}, err
	}
	device := reading.Device(body)
	s.learnPeriods(device.CurvePeriods)
	return device, nil
}

func (s *session) ReadConfiguration(ctx context.Context) (metering.Configuration, error) {
	var (
		p       parts
		out     metering.Configuration
		changes asdu.ClockChanges
		point   asdu.PointParameters
		outputs asdu.Outputs
	)
	part := func(name string, kind asdu.Type, body asdu.Body) bool {
		return p.read(name, func() error { return s.read(ctx, request{kind: kind}, body) })
	}
	p.read("device", func() error {
		device, err := s.ReadDevice(ctx)
		if err == nil {
			out.Device = &device
		}
		return err
	})
	if part("clock_changes", asdu.TypeReadClockChanges, &changes) {
		out.ClockChanges = new(reading.ClockChanges(changes, s.target.Zone))
	}
	if part("point", asdu.TypeReadPointParameters, &point) {
		out.Point = new(reading.Point(point))
	}
	out.Addresses = s.readAddresses(ctx, &p)
	if part("outputs", asdu.TypeReadOutputs, &outputs) {
		out.Outputs = reading.Outputs(outputs)
	}
	var recorder asdu.Recorder
	if s.readSection(ctx, &p, "recorder", asdu.TypeReadRecorder, recorderParts, &recorder) {
		out.Recorder = new(reading.Recorder(recorder))
		if !s.periodsTold {
			s.learnPeriods(out.Recorder.CurvePeriods)
		}
	}
	var err error
	if out.Refused, err = p.outcome(); err != nil {
		return metering.Configuration{}, err
	}
	return out, nil
}

func (s *session) readAddresses(ctx context.Context, p *parts) *metering.Addresses {
	var access asdu.Access
	if !s.readSection(ctx, p, "addresses", asdu.TypeReadAccess, addressParts, &access) {
		return nil
	}
	// An address that the meter refused to tell is still the one that it answers to.
	link, point := s.target.LinkAddress, s.target.PointAddress
	metering.SetIfGiven(&link, access.LinkAddress)
	metering.SetIfGiven(&point, access.PointAddress)
	return &metering.Addresses{LinkAddress: int(link), PointAddress: int(point)}
}

// readSection reads a group of objects, and reports whether any came. If all are refused, that counts as one refusal.
func (s *session) readSection(ctx context.Context, p *parts, name string, kind asdu.Type, members []groupPart, group asdu.Group) bool {
	var section parts
	given := p.read(name, func() error {
		s.readGroup(ctx, &section, subject{kind: kind}, members, group)
		_, err := section.outcome()
		return err
	})
	if given {
		p.failed = append(p.failed, section.failed...)
	}
	return given
}
