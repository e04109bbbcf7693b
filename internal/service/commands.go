package service

import (
	"context"
	"encoding/json"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
)

// mostIntervalsShown is more than three months of quarter-hours.
const mostIntervalsShown = 10_000

// Send queues an urgent command for one meter. A repeat with the same
// idempotency key gives the first command.
func (c Caller) Send(ctx context.Context, meterID string, request metering.Request, idempotencyKey string) (metering.Command, error) {
	meter, err := c.Meter(ctx, meterID)
	if err != nil {
		return metering.Command{}, err
	}
	if err := c.prepare(ctx, &request, false); err != nil {
		return metering.Command{}, err
	}
	a, err := c.accept(request, false, meter.Zone(), urgentTimeout)
	if err == nil {
		err = a.kind.Allows(c.service.Drivers[meter.Protocol], meter)
	}
	if err != nil {
		return metering.Command{}, err
	}
	once, err := c.once(idempotencyKey, "meter "+meterID, request, a)
	if err == nil {
		err = c.checkQueueLimit(ctx, true, once)
	}
	if err != nil {
		return metering.Command{}, err
	}
	queued := c.commandOf(a)
	queued.Meter, queued.LineID, queued.Urgent = meter.ID, meter.LineID, true
	id, err := c.store.Queue.AddCommand(ctx, queued, nil, once)
	if err != nil {
		return metering.Command{}, err
	}
	return c.Command(ctx, id)
}

// Command gives one command. A curve's result comes with its intervals.
func (c Caller) Command(ctx context.Context, id string) (metering.Command, error) {
	found, err := c.store.Queue.Command(ctx, id)
	result, isCurve := command.CurveResultOf(found)
	if err != nil || !isCurve {
		return found, err
	}
	meter, err := c.store.Fleet.Meter(ctx, found.Meter)
	if metering.CodeOf(err) == metering.CodeNotFound {
		// Purged, with its readings.
		return found, nil
	} else if err != nil {
		return found, err
	}
	read := metering.Range{From: result.From, To: result.ReadTo}
	page, _, err := c.intervals(ctx, meter, result.Curve, read, metering.Paging{Limit: mostIntervalsShown})
	if err != nil {
		return found, err
	}
	// The store may have, from an earlier read, what the meter did not give this time.
	result.Intervals = slices.DeleteFunc(page.Items, func(i metering.Interval) bool { return result.Missing.Contains(i.End) })
	result.Truncated = page.Next != ""
	found.Result, err = json.Marshal(result)
	return found, err
}

// Commands lists the history, newest first. Span is when they were accepted.
func (c Caller) Commands(ctx context.Context, filter metering.CommandFilter, span metering.Span, paging metering.Paging) (metering.Page[metering.Command], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.Command], err error) {
		if filter.Created, err = rangeOf(span, metering.MustZone(metering.DefaultZone)); err != nil {
			return page, err
		}
		return c.store.Queue.Commands(ctx, filter, paging)
	})
}

// Cancel ends a command at once. Steps that it has stored stay stored.
func (c Caller) Cancel(ctx context.Context, id string) (_ metering.Command, err error) {
	defer c.logEdit(ctx, &err, "cancelled", "command", id)
	found, err := c.store.Queue.Command(ctx, id)
	if err == nil {
		err = c.needRoleOf(found.Type, "cancelling")
	}
	if err == nil {
		err = c.store.Queue.CancelCommand(ctx, id)
	}
	if err == nil {
		found, err = c.Command(ctx, id)
	}
	if err == nil && found.Status != metering.Cancelled {
		err = metering.Errorf(metering.CodeConflict, "command %s had already ended, as %s", id, found.Status)
	}
	return found, err
}

// Trace gives the frames of a command's attempts, with keys masked.
func (c Caller) Trace(ctx context.Context, id string) (metering.Page[metering.Attempt], error) {
	if _, err := c.store.Queue.Command(ctx, id); err != nil {
		return metering.Page[metering.Attempt]{}, err
	}
	attempts, err := c.store.Queue.Traces(ctx, id)
	return metering.Page[metering.Attempt]{Items: attempts}, err
}
