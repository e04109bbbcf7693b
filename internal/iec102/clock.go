package iec102

import (
	"context"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

func (s *session) ReadClock(ctx context.Context) (metering.Clock, error) {
	repeats := s.link.Stats().Repeats
	clock, err := s.sampleClock(ctx)
	if err != nil || s.link.Stats().Repeats == repeats {
		return clock, err
	}
	// A frame was repeated, which makes that sample imprecise.
	second, err := s.sampleClock(ctx)
	if err != nil || second.UncertaintySeconds < clock.UncertaintySeconds {
		return second, err
	}
	return clock, nil
}

// sampleClock compares the meter's time with the middle of the exchange, since a
// meter may read its clock on getting the request or on answering the poll.
func (s *session) sampleClock(ctx context.Context) (metering.Clock, error) {
	var body asdu.Clock
	asked := s.wire.Now()
	s.clockAsked = true
	if err := s.read(ctx, request{kind: asdu.TypeReadClock}, &body); err != nil {
		return metering.Clock{}, err
	}
	half := s.wire.Now().Sub(asked).Abs() / 2
	clock := metering.Clock{UncertaintySeconds: half.Round(time.Millisecond).Seconds()}
	s.learnFromClock(body.Time, asked)
	tag, repeated := withHabit(body.Time, s.target.Zone, s.habit())
	if repeated && s.isNear(withOtherBit(tag), asked) {
		tag = withOtherBit(tag)
	}
	clock.Time, clock.TimeInvalid = reading.Stamp(tag, s.target.Zone)
	if clock.Time.IsZero() {
		clock.TimeInvalid = true
		return clock, nil
	}
	clock.DriftSeconds = new(clock.Time.Sub(asked.Add(half)).Round(time.Millisecond).Seconds())
	return clock, nil
}

// SetClock sends the present time afresh in each try. A meter that received the first try knows from the FCB that the
// next is a repeat, and keeps the time that it has set.
func (s *session) SetClock(ctx context.Context) error {
	if s.habit().Undecided() && s.clockTag != nil && contradictsDate(*s.clockTag, s.target.Zone) {
		// If a meter on winter time were set to official time, its earlier stamps could no longer be recognised as an
		// hour out.
		return metering.Errorf(metering.CodeRefused,
			"the clock of %s does not show whether it keeps summer time, so it was not set; set the meter's summer_time first", s.meter())
	}
	var body asdu.Clock
	_, err := s.ask(ctx, request{
		kind: asdu.TypeSetClock, body: &body,
		refresh: func() { body.Time = s.clockSetting(s.wire.Now()) },
	})
	return err
}
