package service

import (
	"context"
	"fmt"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

const longestWindow = 7 * 24 * time.Hour

// BatchRequest is a request for a group.
type BatchRequest struct {
	metering.Request
	// Window is the time over which the lines are started.
	Window metering.Duration `json:"window"`
	// Rollout is for program, which goes in stages whether or not this is given.
	Rollout *metering.RolloutOptions `json:"rollout,omitempty"`
}

func checkWindow(window metering.Duration) error {
	if window < 0 || time.Duration(window) > longestWindow {
		return metering.Invalid("window", "give from 0s to %s", longestWindow)
	}
	return nil
}

// SendToGroup makes one routine command for each meter that is in the group now.
func (c Caller) SendToGroup(ctx context.Context, groupID string, request BatchRequest, idempotencyKey string) (metering.Batch, error) {
	if err := c.prepare(ctx, &request.Request, true); err != nil {
		return metering.Batch{}, err
	}
	a, err := c.accept(request.Request, false, metering.MustZone(metering.DefaultZone), routineTimeout)
	if err == nil {
		err = checkWindow(request.Window)
	}
	if err != nil {
		return metering.Batch{}, err
	}
	rollout, err := checkRollout(request.Rollout, a.CheckedRequest)
	if err != nil {
		return metering.Batch{}, err
	}
	target := "group " + groupID + " " + request.Window.String()
	if rollout != nil {
		target += fmt.Sprintf(" %d %d", rollout.First, rollout.MaxFailurePercent)
	}
	once, err := c.once(idempotencyKey, target, request.Request, a)
	if err != nil {
		return metering.Batch{}, err
	}
	return c.addBatch(ctx, once, metering.Batch{
		Group: groupID, CheckedRequest: a.CheckedRequest, TimeoutSeconds: a.timeoutSeconds, RequestedBy: c.actor.Name,
		CreatedAt: a.now, NotBefore: a.start, AsOf: a.start, Window: request.Window, Rollout: rollout,
	})
}

func (c Caller) addBatch(ctx context.Context, once store.IdempotencyKey, batch metering.Batch) (metering.Batch, error) {
	if err := c.checkQueueLimit(ctx, false, once); err != nil {
		return batch, err
	}
	id, err := c.store.Queue.AddBatch(ctx, batch, once)
	if err != nil {
		return batch, err
	}
	return c.store.Queue.Batch(ctx, id)
}

// Batch gives one batch, with its counts as they stand.
func (c Caller) Batch(ctx context.Context, id string) (metering.Batch, error) {
	return c.store.Queue.Batch(ctx, id)
}

// Batches lists the batches, newest first; those of one group or schedule, if it is named.
func (c Caller) Batches(ctx context.Context, group, schedule string, paging metering.Paging) (metering.Page[metering.Batch], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.Batch], error) {
		return c.store.Queue.Batches(ctx, group, schedule, paging)
	})
}

// DifferingMeters lists, by id, the meters whose tariff a batch of audits has found to differ.
func (c Caller) DifferingMeters(ctx context.Context, id string, paging metering.Paging) (metering.Page[metering.DifferingMeter], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.DifferingMeter], err error) {
		if _, err := c.BatchAudit(ctx, id); err != nil {
			return page, err
		}
		return c.store.Queue.DifferingMeters(ctx, id, paging)
	})
}

// BatchAudit gives a batch of audits. It refuses any other, in which no meter would seem to differ.
func (c Caller) BatchAudit(ctx context.Context, id string) (metering.Batch, error) {
	batch, err := c.store.Queue.Batch(ctx, id)
	if err == nil && batch.Audit == nil {
		err = metering.Errorf(metering.CodeConflict, "batch %s is of %s, not of audit_tariff", id, batch.Type)
	}
	return batch, err
}

// CancelBatch ends the batch's commands that have not ended.
func (c Caller) CancelBatch(ctx context.Context, id string) (_ metering.Batch, err error) {
	defer c.logEdit(ctx, &err, "cancelled", "batch", id)
	batch, err := c.store.Queue.Batch(ctx, id)
	if err == nil {
		err = c.needRoleOf(batch.Type, "cancelling")
	}
	if err == nil {
		// Half a cancellation would be worse than either, so it outlasts the caller.
		err = c.store.Queue.CancelBatch(context.WithoutCancel(ctx), id)
	}
	if err != nil {
		return batch, err
	}
	return c.store.Queue.Batch(ctx, id)
}

// RetryBatch makes a new batch for the meters whose commands have failed or
// expired. "Yesterday" still means what it did for the first.
func (c Caller) RetryBatch(ctx context.Context, id, idempotencyKey string) (metering.Batch, error) {
	batch, err := c.store.Queue.Batch(ctx, id)
	if err == nil {
		err = c.needRoleOf(batch.Type, "retrying")
	}
	if err == nil {
		err = field("Idempotency-Key", metering.CheckName(idempotencyKey))
	}
	if err != nil {
		return batch, err
	}
	if batch.Counts[metering.Failed]+batch.Counts[metering.Expired] == 0 {
		return batch, metering.Errorf(metering.CodeConflict, "no command of batch %s has failed or expired", id)
	}
	batch.RetryOf, batch.Schedule, batch.Window, batch.RequestedBy = id, "", 0, c.actor.Name
	batch.CreatedAt, batch.NotBefore = c.now(), c.now()
	return c.addBatch(ctx, store.IdempotencyKey{Actor: c.actor.Name, Key: idempotencyKey, Request: []byte("retry " + id)}, batch)
}
