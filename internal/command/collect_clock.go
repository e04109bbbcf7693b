package command

import (
	"context"
	"math"

	"headend/internal/metering"
)

func (c *collection) clock(ctx context.Context) error {
	if _, able := optionalSession[metering.ClockReader](c.Run); !able {
		return nil
	}
	return c.readPart(ctx, "clock", func() error {
		clock, err := session[metering.ClockReader](c.Run).ReadClock(ctx)
		if err == nil {
			c.result.Clock, c.addReadings().Clock = &clock, &clock
		}
		return err
	})
}

// correctable reports whether the clock has drifted, but by no more than the policy corrects. A larger step would flag
// the meter's billing data, so a person must decide on it.
func (c *collection) correctable(clock *metering.Clock) bool {
	return clock != nil && clock.DriftSeconds != nil && !clock.TimeInvalid && !driftWithin(*clock, clockTolerance) &&
		math.Abs(*clock.DriftSeconds) <= c.Policy.CorrectDriftUpTo.Seconds()
}

// correctClock runs last, so that its failure cannot cost any readings.
func (c *collection) correctClock(ctx context.Context) error {
	_, able := optionalSession[clockReadSetter](c.Run)
	if !able || c.Driver.MissingWriteKey(c.Meter.Keys) != "" || !c.correctable(c.result.Clock) {
		return nil
	}
	return c.readPart(ctx, "clock_correction", func() error {
		err := c.reopen(ctx, Writes)
		if err == nil {
			err = c.setIfStillDrifting(ctx)
		}
		code := metering.CodeOf(err)
		if code != metering.CodeWrongKey && code != metering.CodeNotVerified && !metering.IsRefusal(err) {
			return err
		}
		if err := c.reopen(ctx, Reads); err != nil {
			return err
		}
		return metering.Errorf(metering.CodeRefused, "%s", err)
	})
}

// setIfStillDrifting reads first, since an earlier attempt may have done the job.
func (c *collection) setIfStillDrifting(ctx context.Context) error {
	before, err := session[clockReadSetter](c.Run).ReadClock(ctx)
	if err != nil {
		return err
	}
	if c.pending.Clock = &before; !c.correctable(&before) {
		return nil
	}
	c.result.ClockCorrection = &ClockChange{Before: &before}
	return c.changeClock(ctx, Reads, c.result.ClockCorrection)
}
