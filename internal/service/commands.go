package service

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// mostIntervalsShown is more than three months of quarter-hours.
const mostIntervalsShown = 10_000

// Send queues an urgent command for one meter. A repeat with the same
// idempotency key gives the first command.
func (c Caller) Send(ctx context.Context, meterID string, request metering.Request, idempotencyKey string) (metering.Command, error) {
	return c.sendAsOf(ctx, meterID, request, idempotencyKey, time.Time{})
}

// sendAsOf is Send for a command that counts "yesterday" from asOf, if that is set, and not from its start.
func (c Caller) sendAsOf(
	ctx context.Context, meterID string, request metering.Request, idempotencyKey string, asOf time.Time,
) (metering.Command, error) {
	meter, err := c.Meter(ctx, meterID)
	if err != nil {
		return metering.Command{}, err
	}
	id, err := c.submit(ctx, target{
		kind: command.ToMeter, zone: meter.Zone(), urgent: true,
		check: func(a accepted) (string, error) {
			return "meter " + meterID, a.kind.Allows(c.service.Drivers[meter.Protocol], meter)
		},
		enqueue: func(a accepted, key store.IdempotencyKey) (string, error) {
			queued := a.command()
			queued.Meter, queued.LineID, queued.Urgent, queued.AsOf = meter.ID, meter.LineID, true, cmp.Or(asOf, a.start)
			return c.store.Queue.AddCommand(ctx, queued, nil, key)
		},
	}, request, idempotencyKey)
	if err != nil {
		return metering.Command{}, err
	}
	return c.Command(ctx, id)
}

// Retry sends an ended command again, as a new one. "Yesterday" still means what it did for the first.
func (c Caller) Retry(ctx context.Context, id string) (metering.Command, error) {
	first, err := c.store.Queue.Command(ctx, id)
	if err != nil {
		return first, err
	}
	kind := command.TypeOf(first.Type)
	switch {
	case !first.Status.Ended():
		return first, metering.Errorf(metering.CodeConflict, "command %s has not ended", id)
	case kind.NoRetry:
		return first, metering.Errorf(metering.CodeConflict,
			"a change of settings is not repeated blindly; start again from a dry run")
	}
	request, err := command.RequestOf(ctx, first.CheckedRequest, c)
	if err != nil {
		return first, err
	}
	// A batch's command becomes an urgent one, so it takes the time limit of those.
	if first.Urgent || kind.Access == command.WholeLine {
		request.TimeoutSeconds = int(first.Deadline.Sub(first.NotBefore).Seconds())
	}
	if kind.Access != command.WholeLine {
		return c.sendAsOf(ctx, first.Meter, request, "", first.AsOf)
	}
	line, err := c.store.Fleet.Line(ctx, first.LineID)
	if err != nil {
		return first, err
	}
	return c.sendToLine(ctx, line.Address.String(), request, "")
}

// Command gives one command. A curve's result comes with its intervals.
func (c Caller) Command(ctx context.Context, id string) (metering.Command, error) {
	found, err := c.store.Queue.Command(ctx, id)
	result := command.ResultOf[command.CurveResult](found)
	if err != nil || result == nil {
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
	result.Show(slices.DeleteFunc(page.Items, func(i metering.Interval) bool { return result.Missing.Contains(i.End) }))
	result.Truncated = page.Next != ""
	found.Result, err = json.Marshal(result)
	return found, err
}

// Commands lists the history, newest first. Span is when they were accepted.
func (c Caller) Commands(
	ctx context.Context, filter metering.CommandFilter, span metering.Span, paging metering.Paging,
) (metering.Page[metering.Command], error) {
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
		err = c.requireRoleOf(found.Type, "cancelling")
	}
	if err == nil {
		err = c.store.Queue.CancelCommand(ctx, id)
	}
	if err == nil {
		found, err = c.Command(ctx, id)
	}
	if err == nil && found.Status != metering.Cancelled {
		err = metering.Errorf(metering.CodeConflict, "command %s had already ended, as %s", id, metering.Phrase(found.Status))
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
