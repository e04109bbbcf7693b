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
	// The wait for a repeat blurred that sample.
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
	if err := s.read(ctx, request{kind: asdu.TypeReadClock}, &body); err != nil {
		return metering.Clock{}, err
	}
	half := s.wire.Now().Sub(asked).Abs() / 2
	clock := metering.Clock{UncertaintySeconds: half.Round(time.Millisecond).Seconds()}
	clock.Time, clock.TimeInvalid = reading.Stamp(body.Time, s.target.Zone)
	if clock.Time.IsZero() {
		clock.TimeInvalid = true
		return clock, nil
	}
	clock.DriftSeconds = new(clock.Time.Sub(asked.Add(half)).Round(time.Millisecond).Seconds())
	return clock, nil
}

// SetClock puts the present time in each try. A meter that had the first try
// sees by the FCB that the next is a repeat, and keeps the time that it set.
func (s *session) SetClock(ctx context.Context) error {
	var body asdu.Clock
	_, err := s.ask(ctx, request{
		kind: asdu.TypeSetClock, body: &body,
		refresh: func() { body.Time = asdu.TimeOf(s.wire.Now().In(s.target.Zone)) },
	})
	return err
}
