package command

import (
	"context"
	"math"

	"headend/internal/metering"
)

func (c *collection) clock(ctx context.Context) error {
	if _, able := optional[metering.ClockReader](c.Run); !able {
		return nil
	}
	return c.part(ctx, "clock", func() error {
		clock, err := session[metering.ClockReader](c.Run).ReadClock(ctx)
		if err == nil {
			c.result.Clock, c.addReadings().Clock = &clock, &clock
		}
		return err
	})
}

// correctable reports whether the drift is real, and small enough for the
// policy. A larger step would mark the billing data, so is left to a person.
func (c *collection) correctable(clock *metering.Clock) bool {
	return clock != nil && clock.DriftSeconds != nil && !clock.TimeInvalid && !driftWithin(*clock, clockTolerance) &&
		math.Abs(*clock.DriftSeconds) <= c.Policy.CorrectDriftUpTo.Seconds()
}

// correctClock comes last, so that nothing can go wrong with it before the data is in.
func (c *collection) correctClock(ctx context.Context) error {
	_, able := optional[clockKeeper](c.Run)
	if !able || c.Driver.MissingWriteKey(c.Meter.Keys) != "" || !c.correctable(c.result.Clock) {
		return nil
	}
	return c.part(ctx, "clock_correction", func() error {
		err := c.reopen(ctx, Writes)
		if err == nil {
			err = c.setIfStillAdrift(ctx)
		}
		if code := metering.CodeOf(err); code != metering.CodeWrongKey && code != metering.CodeNotVerified && !metering.IsRefusal(err) {
			return err
		}
		if err := c.reopen(ctx, Reads); err != nil {
			return err
		}
		return metering.Errorf(metering.CodeRefused, "%s", err)
	})
}

// setIfStillAdrift reads first, since an earlier attempt may have done the job.
func (c *collection) setIfStillAdrift(ctx context.Context) error {
	before, err := session[clockKeeper](c.Run).ReadClock(ctx)
	if err != nil {
		return err
	}
	if c.pending.Clock = &before; !c.correctable(&before) {
		return nil
	}
	c.result.ClockCorrection = &ClockChange{Before: &before}
	return c.changeClock(ctx, Reads, c.result.ClockCorrection)
}
