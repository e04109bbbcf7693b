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
	// Serial is that of the new equipment. Swap is zero until the swap has been accepted.
	Serial string
	Swap   metering.Swap
	// Withdrawn is set if the swap would withdraw readings, which the user must agree to first.
	Withdrawn metering.WithdrawnTotal
}

// UndatedSwaps gives the swaps that were accepted without a date.
func (h meterHead) UndatedSwaps() metering.Swaps {
	return slices.DeleteFunc(slices.Clone(h.Meter.Swaps), func(swap metering.Swap) bool { return !swap.At.IsZero() })
}

// MisdatedSwaps gives the swaps whose date cannot be right, because the old equipment answered after it.
func (h meterHead) MisdatedSwaps() metering.Swaps {
	return slices.DeleteFunc(slices.Clone(h.Meter.Swaps), func(swap metering.Swap) bool {
		// The form takes whole minutes, and a swap may be dated in the minute of that answer.
		return swap.At.IsZero() || !swap.At.Before(swap.OldLastAnswer.Truncate(time.Minute))
	})
}

func swapPageOf(req *pageRequest) (page swapPage, err error) {
	if page.Meter, err = req.caller.Meter(req.ctx, req.pathID()); err != nil {
		return page, err
	}
	page.Path, page.Serial = meterPath(page.Meter.ID), cmp.Or(req.value("serial"), page.Meter.SeenSerial, page.Meter.Serial)
	for _, swap := range page.Meter.Swaps {
		if swap.Serial == page.Serial && page.Serial != page.Meter.SeenSerial {
			page.Swap = swap
		}
	}
	return page, nil
}

func showMeterSwap(req *pageRequest) error {
	page, err := swapPageOf(req)
	if err != nil {
		return err
	}
	if at := page.Swap.At; !at.IsZero() {
		req.r.Form.Set("at", at.In(page.Meter.Zone()).Format(dateTimeInputLayout))
	}
	return req.render("meter_swap", page)
}

// acceptMeterSwap saves the swap and then reads the meter, since nothing was collected while the swap was waiting.
func acceptMeterSwap(req *pageRequest) error {
	page, err := swapPageOf(req)
	if err != nil {
		return err
	}
	f, in := formReader{pageRequest: req}, service.SwapAcceptance{Serial: page.Serial}
	if at := f.instant("at", page.Meter.Zone()); !at.IsZero() {
		in.At = metering.Moment(at.Format(time.RFC3339))
	} else if !f.ticked("undated") {
		f.reject("at", req.locale.T("Give the date and time of the swap."))
	}
	if err = f.err; err == nil {
		page.Withdrawn, err = req.caller.AcceptSwapAsAgreed(req.ctx, page.Meter.ID, in, req.value("agreed"))
	}
	if errors.Is(err, service.ErrNotAgreed) {
		return req.render("meter_swap", page)
	} else if err != nil {
		return req.renderFailure("meter_swap", page, err)
	}
	sent, err := req.caller.Send(req.ctx, page.Meter.ID, metering.Request{Type: command.Collect.Name}, "")
	if err != nil {
		return err
	}
	return req.redirect(page.Path+"?command="+sent.ID,
		req.locale.T("The swap to serial number %s is saved, and the meter is being read.", page.Serial))
}
