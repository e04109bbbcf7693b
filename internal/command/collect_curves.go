package command

import (
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
)

// lateIntervalGrace is how long a meter may take to record an interval. It does not apply once the meter has given a
// later one.
const lateIntervalGrace = 2 * day

// CollectedCurve is what a collection got of one curve.
type CollectedCurve struct {
	metering.Curve
	Received int `json:"received"`
	// Missing is what the store still lacks. Unless from was given, it leaves
	// out gaps that an earlier collection has already reported as lost.
	Missing  metering.Ranges     `json:"missing"`
	Unplaced []metering.Interval `json:"unplaced,omitempty"`
	// ReadBackTo is how far back the meter has been asked.
	ReadBackTo time.Time `json:"read_back_to"`
}

// backlog is what is still to be asked of one curve.
type backlog struct {
	curve metering.Curve
	todo  metering.Ranges
	// final is the time up to which a missing interval is a gap. A later one may only be late.
	final time.Time
}

func (b *backlog) newest() metering.Range { return b.todo[len(b.todo)-1] }

func (c *collection) curves(ctx context.Context) error {
	var tried []metering.Period
	for {
		// Reading may show that the meter's periods are not the ones assumed.
		var curves []metering.Curve
		for _, period := range session[metering.CurveReader](c.Run).CurvePeriods() {
			if period.IsCurve() && !slices.Contains(tried, period) {
				tried, curves = append(tried, period), append(curves, metering.Curve{Period: period, Kind: metering.Increment})
			}
		}
		if len(curves) == 0 {
			return nil
		}
		if err := c.fillGaps(ctx, curves...); err != nil {
			return err
		}
	}
}

// daily takes the registers at each midnight, or from a meter that refuses those, each day's energy.
func (c *collection) daily(ctx context.Context) error {
	absolute := metering.Curve{Period: metering.Daily, Kind: metering.Absolute}
	err := c.fillGaps(ctx, absolute)
	if err == nil && (c.result.refused(absolute.String()) || slices.Contains(c.result.Skipped, absolute.String())) {
		err = c.fillGaps(ctx, metering.Curve{Period: metering.Daily, Kind: metering.Increment})
	}
	return err
}

// fillGaps reads what the store lacks of the curves, newest day first.
func (c *collection) fillGaps(ctx context.Context, curves ...metering.Curve) error {
	var backlogs []*backlog
	for _, curve := range curves {
		if !c.shouldRead(curve.String()) {
			continue
		}
		b, err := c.planBacklog(ctx, curve)
		if err != nil {
			return err
		}
		backlogs = append(backlogs, b)
	}
	for len(backlogs) > 0 {
		b := slices.MaxFunc(backlogs, func(a, b *backlog) int { return int(a.newestDay() - b.newestDay()) })
		more, err := c.readNewestStep(ctx, b)
		if err != nil {
			return err
		}
		if !more {
			backlogs = slices.DeleteFunc(backlogs, func(other *backlog) bool { return other == b })
		}
	}
	return nil
}

func (b *backlog) newestDay() metering.Date {
	if len(b.todo) == 0 {
		return 0
	}
	return metering.DayOf(b.newest().To)
}

func (c *collection) resultFor(curve metering.Curve) *CollectedCurve {
	i := slices.IndexFunc(c.result.Curves, func(other CollectedCurve) bool { return other.Curve == curve })
	if i < 0 {
		i = len(c.result.Curves)
		c.result.Curves = append(c.result.Curves, CollectedCurve{Curve: curve, ReadBackTo: curve.Period.Floor(c.result.To)})
	}
	return &c.result.Curves[i]
}

// planBacklog finds the gaps of a curve that are worth asking for.
func (c *collection) planBacklog(ctx context.Context, curve metering.Curve) (*backlog, error) {
	part, report, zone := curve.String(), c.resultFor(curve), c.zone()
	whole := curve.Period.Align(c.result.Range)
	look := whole
	// A night's collection need not look through a year of stored days.
	if unsettled := (metering.Ranges{whole}).Without(c.settled(part)); c.params.From == "" {
		if look.From = whole.To; len(unsettled) > 0 {
			look.From = unsettled[0].From.In(zone)
		}
	}
	gaps, err := c.Store.Gaps(ctx, c.Meter, curve, look)
	if err != nil {
		return nil, err
	}
	b := &backlog{curve: curve, final: curve.Period.Floor(c.meterNow().Add(-lateIntervalGrace))}
	for _, held := range (metering.Ranges{look}).Without(gaps) {
		b.final = metering.Later(b.final, held.To)
		c.noteGaps(part, held, nil)
	}
	// What the old equipment did not give cannot be had from the new.
	c.noteGaps(part, metering.Range{From: look.From, To: curve.Period.Floor(c.sinceSwap(look).From)}, nil)
	if report.Missing == nil {
		report.Missing = append(metering.Ranges{}, gaps...)
	}
	for _, gap := range gaps.Without(c.settled(part)).Without(metering.Ranges{{From: report.ReadBackTo, To: whole.To}}) {
		b.todo = append(b.todo, gap.In(zone))
	}
	return b, nil
}

// readNewestStep reads the newest stretch of a backlog. It reports whether to call it again.
func (c *collection) readNewestStep(ctx context.Context, b *backlog) (more bool, err error) {
	part := b.curve.String()
	if len(b.todo) == 0 {
		c.result.Read = append(c.result.Read, part)
		return false, nil
	}
	if err := c.checkpointIfUnsaved(ctx); err != nil {
		return false, err
	}
	want := lastStep(b.curve.Period, b.newest(), c.stepLength(b.curve))
	got, err := c.readStep(ctx, b.curve, want)
	if errors.Is(err, metering.ErrOtherPeriod) && !want.To.After(b.final) {
		// The meter recorded these days with another period, and no retry changes that. They become a gap, and earlier
		// days are still read.
		if past := part + "_past"; !c.result.refused(past) {
			c.result.Refused = append(c.result.Refused, metering.RefusalOf(past, err))
		}
		c.addReadings()
		got.covered, got.missing, err = want, metering.Ranges{want}, nil
	}
	report := c.resultFor(b.curve)
	if !got.covered.Empty() {
		received := metering.Ranges{got.covered}.Without(got.missing)
		if len(received) > 0 {
			b.final = metering.Later(b.final, received[len(received)-1].To)
		}
		c.noteGaps(part, got.covered.Intersect(metering.Range{To: b.final}), got.missing)
		report.Received += len(got.Intervals)
		report.Missing = append(metering.Ranges{}, report.Missing.Without(received)...)
		report.Unplaced = addUnplaced(report.Unplaced, got.Unplaced)
	}
	if err != nil {
		return false, c.handlePartError(ctx, part, b.curve.Period == metering.Daily, err)
	}
	report.ReadBackTo, b.todo = want.From, b.todo.Without(metering.Ranges{want})
	return true, nil
}

// requireLoadCurve fails a collection that got no load curve at all. It has the next collection ask again, so the
// meter keeps showing the fault.
func (c *collection) requireLoadCurve() error {
	cause := metering.Errorf(metering.CodeUnsupported, "it records no curve of 5, 15, 30 or 60 minutes")
	for _, report := range c.result.Curves {
		if report.Period.IsCurve() && slices.Contains(c.result.Read, report.String()) {
			return nil
		}
	}
	for _, period := range session[metering.CurveReader](c.Run).CurvePeriods() {
		part := metering.Curve{Period: period, Kind: metering.Increment}.String()
		delete(c.state.SkipUntil, part)
		for _, refusal := range c.result.Refused {
			if refusal.Part == part {
				cause = refusal.Err()
			}
		}
	}
	c.addReadings().CollectionState = &c.state
	return metering.Errorf(metering.CodeOf(cause), "the meter gave no load curve: %s", cause)
}
