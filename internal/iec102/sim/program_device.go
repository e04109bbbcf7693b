package sim

import (
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// The qualifiers of the events in the log of parameters.
const (
	spqParameters = 0
	spqPorts      = 1
	spqFirstRM1   = 70
	spqOutputs    = 100
)

var recorderQualifiers = map[asdu.Object]int{
	asdu.ObjectBattery: 80, asdu.ObjectAutomaticClockChange: 81, asdu.ObjectMinMinutesBetweenCloses: 82, asdu.ObjectCurveMinutes: 83,
	asdu.ObjectRatios: 84, asdu.ObjectClockSource: 85, asdu.ObjectProgramLabel: 86, asdu.ObjectPushButtonClose: 87,
}

// setAccess rejects an address that is taken, since a line cannot simulate a clash.
func (r request) setAccess() (change, asdu.Cause) {
	var to asdu.Access
	if !r.decodeGroup(&to) ||
		to.LinkAddress != nil && *to.LinkAddress != r.link && len(r.line.pointsAt(*to.LinkAddress)) > 0 ||
		to.PointAddress != nil && *to.PointAddress != r.Point && r.line.find(r.link, *to.PointAddress) != nil {
		return nil, rejected
	}
	return func(d *draft) {
		metering.SetIfGiven(&d.Link, to.LinkAddress)
		metering.SetIfGiven(&d.Point, to.PointAddress)
		metering.SetIfGiven(&d.WriteKey, to.WriteKey)
		metering.SetIfGiven(&d.ReadKey, to.ReadKey)
		for _, object := range asdu.Present(&to) {
			d.log(asdu.RecordParameterEvents, spaProgramming, spqFirstRM1+int(object-asdu.ObjectLinkAddress))
		}
	}, 0
}

func (r request) setRecorder() (change, asdu.Cause) {
	var to asdu.Recorder
	switch {
	case !r.decodeGroup(&to):
		return nil, rejected
	case (to.CurveMinutes != nil || to.Ratios != nil) && !r.meter.SpecialWriteMode:
		return nil, asdu.CauseTypeUnavailable
	case !acceptsRecorder(to):
		return nil, rejected
	}
	return func(d *draft) {
		written, held := to, &d.settings.recorder
		if written.BatteryPercent != nil {
			written.BatteryPercent = new(uint8(100))
		}
		written.CurveMinutes = nil
		// Decoding adds to the objects that a group has.
		_ = asdu.New(r.Header, &written).DecodeInto(held)
		for i := 0; to.CurveMinutes != nil && i < len(to.CurveMinutes); i++ {
			if minutes := to.CurveMinutes[i]; minutes == asdu.CurveDisabled {
				d.Periods[i] = 0
			} else if minutes != asdu.CurveUnchanged {
				d.Periods[i] = metering.Period(minutes)
			}
		}
		for _, object := range asdu.Present(&to) {
			d.log(asdu.RecordParameterEvents, spaProgramming, recorderQualifiers[object])
		}
	}, 0
}

func acceptsRecorder(to asdu.Recorder) bool {
	badSwitch := func(s *asdu.Switch) bool { return s != nil && *s != asdu.On && *s != asdu.Off }
	badPeriod := func(minutes uint8) bool { return minutes < asdu.CurveUnchanged && !metering.Period(minutes).IsCurve() }
	switch r := to.Ratios; {
	case to.Alarms != nil, to.PhaseFailure != nil,
		to.BatteryPercent != nil && *to.BatteryPercent != asdu.Confirm,
		to.MinMinutesBetweenCloses != nil && *to.MinMinutesBetweenCloses == 0,
		badSwitch(to.AutomaticClockChange), badSwitch(to.ClockSource), badSwitch(to.PushButtonClose),
		to.CurveMinutes != nil && slices.ContainsFunc(to.CurveMinutes[:], badPeriod),
		r != nil && min(r.PrimaryDecivolts, r.SecondaryDecivolts, r.PrimaryDeciamps, r.SecondaryDeciamps) == 0:
		return false
	}
	return true
}

func (r request) setOutputs() (change, asdu.Cause) {
	var to asdu.Outputs
	if r.DecodeInto(&to) != nil || len(to) == 0 {
		return nil, rejected
	}
	pin := func(in asdu.Outputs, like asdu.Output) int {
		return slices.IndexFunc(in, func(o asdu.Output) bool { return o.Pin == like.Pin })
	}
	for i, output := range to {
		if pin(r.meter.settings.outputs, output) < 0 || pin(to, output) != i || !acceptsOutput(output) {
			return nil, rejected
		}
	}
	return func(d *draft) {
		d.settings.outputs = slices.Clone(d.settings.outputs)
		for _, output := range to {
			d.settings.outputs[pin(d.settings.outputs, output)] = output
		}
		d.log(asdu.RecordParameterEvents, spaProgramming, spqOutputs)
	}, 0
}

func acceptsOutput(o asdu.Output) bool {
	switch o.Function {
	case asdu.OutputActiveImport, asdu.OutputActiveExport, asdu.OutputReactiveQ1Q2, asdu.OutputReactiveQ3Q4:
		return o.Detail > 0
	case asdu.OutputMaxDemand, asdu.OutputOff:
		return o.Detail == 0
	case asdu.OutputTariffPeriod:
		contract, period := o.Detail&0xFF, o.Detail>>8
		return contract >= 1 && contract <= metering.Contracts && isPeriod(uint8(period))
	}
	return false
}

func (r request) setPorts() (change, asdu.Cause) {
	var to asdu.Ports
	unknown := func(p asdu.Port) bool { return p.Speed != 0 && p.Baud() == 0 || p.Format != 0 && p.FormatName() == "" }
	if r.DecodeInto(&to) != nil || unknown(to.Port1) || unknown(to.Port2) || unknown(to.Optical) {
		return nil, rejected
	}
	return func(d *draft) {
		held := &d.settings.ports
		held.StartMode, held.StartString = to.StartMode, to.StartString
		for port, codes := range map[*asdu.Port]asdu.Port{&held.Port1: to.Port1, &held.Port2: to.Port2, &held.Optical: to.Optical} {
			if codes.Speed != 0 {
				port.Speed = codes.Speed
			}
			if codes.Format != 0 {
				port.Format = codes.Format
			}
		}
		d.log(asdu.RecordParameterEvents, spaParameters, spqPorts)
	}, 0
}

func (r request) setClockChanges() (change, asdu.Cause) {
	var to asdu.ClockChanges
	if r.DecodeInto(&to) != nil || !possible(to.ToSummer) || !possible(to.ToWinter) {
		return nil, rejected
	}
	to.ToSummer.Summer, to.ToWinter.Summer = false, true
	return func(d *draft) {
		d.settings.clockChanges = &to
		d.log(asdu.RecordParameterEvents, spaParameters, spqParameters)
	}, 0
}

func possible(tag asdu.Time) bool {
	_, ok := tag.Reading()
	return ok && !tag.Invalid
}
