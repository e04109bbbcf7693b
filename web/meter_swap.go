package web

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
)

type swapPage struct {
	Meter metering.Meter
	Path  string
	// Serial is the new equipment's, and Swap is zero until it has been accepted.
	Serial string
	Swap   metering.Swap
	// Withdrawn is set when the user has to agree to it first.
	Withdrawn metering.WithdrawnTotal
}

// UndatedSwaps are those whose readings are waiting for a date.
func (h meterHead) UndatedSwaps() metering.Swaps {
	return slices.DeleteFunc(slices.Clone(h.Meter.Swaps), func(swap metering.Swap) bool { return !swap.At.IsZero() })
}

func swapPageOf(v *visit) (page swapPage, err error) {
	if page.Meter, err = v.caller.Meter(v.ctx, v.pathID()); err != nil {
		return page, err
	}
	page.Path, page.Serial = meterPath(page.Meter.ID), cmp.Or(v.value("serial"), page.Meter.SeenSerial, page.Meter.Serial)
	for _, swap := range page.Meter.Swaps {
		if swap.Serial == page.Serial && page.Serial != page.Meter.SeenSerial {
			page.Swap = swap
		}
	}
	return page, nil
}

func showMeterSwap(v *visit) error {
	page, err := swapPageOf(v)
	if err != nil {
		return err
	}
	if at := page.Swap.At; !at.IsZero() {
		v.r.Form.Set("at", at.In(page.Meter.Zone()).Format(wallMinutes))
	}
	return v.render("meter_swap", page)
}

// acceptMeterSwap then reads the meter, since nothing has been collected while the swap was waiting.
func acceptMeterSwap(v *visit) error {
	page, err := swapPageOf(v)
	if err != nil {
		return err
	}
	f, in := formReader{visit: v}, service.SwapAcceptance{Serial: page.Serial}
	if at := f.instant("at", page.Meter.Zone()); !at.IsZero() {
		in.At = metering.Moment(at.Format(time.RFC3339))
	} else if !f.ticked("undated") {
		f.blame("at", v.locale.T("Give the date and time of the swap."))
	}
	if err = f.err; err == nil {
		page.Withdrawn, err = v.caller.AcceptSwapAsAgreed(v.ctx, page.Meter.ID, in, v.value("agreed"))
	}
	if errors.Is(err, service.ErrNotAgreed) {
		return v.render("meter_swap", page)
	} else if err != nil {
		return v.renderFailure("meter_swap", page, err)
	}
	sent, err := v.caller.Send(v.ctx, page.Meter.ID, metering.Request{Type: command.Collect.Name}, "")
	if err != nil {
		return err
	}
	return v.redirect(page.Path+"?command="+sent.ID, v.locale.T("The swap to serial number %s is saved, and the meter is being read.", page.Serial))
}
