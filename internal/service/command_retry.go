package service

import (
	"context"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// Retry sends an ended command again, as a new one. "Yesterday" still means what it did for the first.
func (c Caller) Retry(ctx context.Context, id string) (metering.Command, error) {
	first, err := c.store.Queue.Command(ctx, id)
	if err != nil {
		return first, err
	}
	request := metering.Request{Type: first.Type, Params: first.Params}
	if first.SecretParams != nil {
		request.Params = first.SecretParams
	}
	if first.Urgent || first.Type == command.Scan {
		request.TimeoutSeconds = int(first.Deadline.Sub(first.NotBefore).Seconds())
	}
	switch {
	case !first.Status.Ended():
		return first, metering.Errorf(metering.CodeConflict, "command %s has not ended", id)
	case first.Type == metering.ProgramType:
		return first, metering.Errorf(metering.CodeConflict, "a change of settings is not repeated blindly; start again from a dry run")
	case first.Type == command.Scan:
		line, err := c.store.Fleet.Line(ctx, first.LineID)
		if err != nil {
			return first, err
		}
		return c.Scan(ctx, line.Address.String(), request, "")
	}
	meter, err := c.Meter(ctx, first.Meter)
	if err != nil {
		return first, err
	}
	a, err := c.accept(request, false, meter.Zone(), urgentTimeout)
	if err != nil {
		return first, err
	}
	if err := a.kind.Allows(c.service.Drivers[meter.Protocol], meter); err != nil {
		return first, err
	}
	if err := c.checkQueueLimit(ctx, true, store.IdempotencyKey{}); err != nil {
		return first, err
	}
	again := c.commandOf(a)
	again.Meter, again.LineID, again.Urgent, again.AsOf = meter.ID, meter.LineID, true, first.AsOf
	if id, err = c.store.Queue.AddCommand(ctx, again, nil, store.IdempotencyKey{}); err != nil {
		return first, err
	}
	return c.store.Queue.Command(ctx, id)
}
