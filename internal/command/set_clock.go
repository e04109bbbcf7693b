package command

import (
	"context"
	"math"

	"headend/internal/metering"
)

// clockTolerance is the drift, in seconds, that counts as none. Many meters show whole seconds, and take a moment to
// apply a new time.
const clockTolerance = 2.0

// SetClock sets the meter's clock to the server's.
var SetClock = define[clockReadSetter](setClock, Type{
	Name: "set_clock", Label: "Set clock", Role: metering.Admin, Access: Writes, MeterTab: "/configuration",
})

type clockReadSetter interface {
	metering.ClockReader
	metering.ClockSetter
}

// ClockChange is the result of set_clock.
type ClockChange struct {
	Before *metering.Clock `json:"before,omitempty"`
	After  *metering.Clock `json:"after,omitempty"`
}

// driftWithin allows for what the line's delay may have added.
func driftWithin(clock metering.Clock, seconds float64) bool {
	return clock.DriftSeconds != nil && !clock.TimeInvalid && math.Abs(*clock.DriftSeconds) <= seconds+clock.UncertaintySeconds
}

func setClock(ctx context.Context, r *Run, _ noParams, result *ClockChange) error {
	before, err := session[clockReadSetter](r).ReadClock(ctx)
	if err != nil {
		return err
	}
	if result.Before == nil {
		result.Before = &before
	}
	r.pending.ClockBefore = result.Before
	if r.Resumed() && driftWithin(before, clockTolerance) {
		result.After, r.addReadings().Clock = &before, &before
		return nil
	}
	return r.changeClock(ctx, Writes, result)
}

// changeClock sets the clock in the open session, and reads it back in a new
// one, since a meter may apply a setting only at the close.
func (r *Run) changeClock(ctx context.Context, readBack Access, result *ClockChange) error {
	// The clock's earlier time is stored even if the rest fails. It does not count as an advance.
	r.unsaved = true
	if err := session[clockReadSetter](r).SetClock(ctx); err != nil {
		return err
	}
	if err := r.reopen(ctx, readBack); err != nil {
		return err
	}
	after, err := session[clockReadSetter](r).ReadClock(ctx)
	if err != nil {
		return err
	}
	result.After, r.addReadings().Clock = &after, &after
	// The line's delay affected the write as well as the reading, so it is allowed for twice.
	if driftWithin(after, clockTolerance+after.UncertaintySeconds) {
		return nil
	}
	if after.DriftSeconds == nil || after.TimeInvalid {
		return metering.Errorf(metering.CodeNotVerified,
			"the meter confirmed the new time, but still marks its clock as invalid; check its battery")
	}
	return metering.Errorf(metering.CodeNotVerified,
		"the meter confirmed the new time, but its clock is still %+.1f s out; check its time zone, and whether it limits how far it can be set", *after.DriftSeconds)
}
