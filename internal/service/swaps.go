package service

import (
	"context"
	"time"

	"headend/internal/ingest"
	"headend/internal/metering"
)

// SwapAcceptance accepts a swap, or dates one that was accepted before.
type SwapAcceptance struct {
	// Serial, if given, must be the new equipment's.
	Serial string          `json:"serial,omitempty"`
	At     metering.Moment `json:"at,omitempty"`
}

// AcceptSwap takes the other serial number that has answered for a meter as its own.
func (c Caller) AcceptSwap(ctx context.Context, id string, in SwapAcceptance) (metering.Meter, error) {
	if _, err := c.acceptSwap(ctx, id, in, nil); err != nil {
		return metering.Meter{}, err
	}
	return c.Meter(ctx, id)
}

// AcceptSwapAsAgreed is AcceptSwap for a user who is asked first, as in SaveMeterAsAgreed.
func (c Caller) AcceptSwapAsAgreed(ctx context.Context, id string, in SwapAcceptance, agreed string) (metering.WithdrawnTotal, error) {
	return c.acceptSwap(ctx, id, in, &agreed)
}

func (c Caller) acceptSwap(
	ctx context.Context, id string, in SwapAcceptance, agreed *string,
) (withdrawn metering.WithdrawnTotal, err error) {
	defer func() {
		c.logEdit(ctx, &err, "accepted", "swap", id, append(fieldsSetIn(in), loggedWithdrawal(withdrawn)...)...)
	}()
	if err := c.requireRole(metering.Admin, "accepting a swap"); err != nil {
		return withdrawn, err
	}
	swap := ingest.SwapRequest{Meter: id, Serial: in.Serial, Agreed: agreed}
	if in.At != "" {
		if swap.At, err = c.swapTime(ctx, id, in.At); err != nil {
			return withdrawn, err
		}
	}
	return ingest.AcceptSwap(ctx, c.store, swap)
}

func (c Caller) swapTime(ctx context.Context, id string, given metering.Moment) (time.Time, error) {
	// The caller's clock may be a little ahead of ours.
	const leeway = time.Minute
	meter, err := c.Meter(ctx, id)
	if err != nil {
		return time.Time{}, err
	}
	at, err := given.In(meter.Zone())
	if err == nil && at.After(c.now().Add(leeway)) {
		return at, metering.Invalid("at", "%s is still to come; give the time at which the equipment was swapped",
			at.Format(time.RFC3339))
	}
	if err == nil && at.Unix() <= 0 {
		return at, metering.Invalid("at", "give the time at which the equipment was swapped, or leave it out")
	}
	return at.Truncate(time.Millisecond), invalidField("at", err)
}
