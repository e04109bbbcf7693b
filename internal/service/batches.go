package service

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"headend/internal/command"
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
	var rollout metering.RolloutOptions
	metering.SetIfGiven(&rollout, request.Rollout)
	id, err := c.submit(ctx, target{
		kind: command.ToGroup, zone: metering.MustZone(metering.DefaultZone),
		check: func(a accepted) (string, error) {
			name := "group " + groupID + " " + request.Window.String()
			if request.Rollout == nil {
				return name, checkWindow(request.Window)
			}
			r := rollout.Rollout()
			return fmt.Sprintf("%s %d %d", name, r.First, r.MaxFailurePercent), cmp.Or(checkWindow(request.Window),
				checkRollout(r, a.kind))
		},
		enqueue: func(a accepted, key store.IdempotencyKey) (string, error) {
			batch := a.batch(rollout)
			batch.Group, batch.Window = groupID, request.Window
			return c.store.Queue.AddBatch(ctx, batch, key)
		},
	}, request.Request, idempotencyKey)
	if err != nil {
		return metering.Batch{}, err
	}
	return c.Batch(ctx, id)
}

func checkRollout(r metering.Rollout, kind command.Type) error {
	switch {
	case !kind.Staged:
		return metering.Invalid("rollout", "only program goes in stages")
	case r.First < 1:
		return metering.Invalid("rollout.first", "give 1 or more")
	case r.MaxFailurePercent < 0 || r.MaxFailurePercent > 100:
		return metering.Invalid("rollout.max_failure_percent", "give 0, to halt at the first failure, to 100, never to halt")
	}
	return nil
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
		err = c.requireRoleOf(batch.Type, "cancelling")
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

// RetryBatch makes a new batch for the meters whose commands have failed or expired.
// It repeats the first batch's request as it was accepted, so "yesterday" still means the same day.
func (c Caller) RetryBatch(ctx context.Context, id, idempotencyKey string) (metering.Batch, error) {
	first, err := c.Batch(ctx, id)
	if err != nil {
		return first, err
	}
	key, keyErr := c.idempotencyKey(idempotencyKey, []byte("retry "+id))
	if err := cmp.Or(c.requireRoleOf(first.Type, "retrying"), keyErr); err != nil {
		return first, err
	}
	if first.Counts[metering.Failed]+first.Counts[metering.Expired] == 0 {
		return first, metering.Errorf(metering.CodeConflict, "no command of batch %s has failed or expired", id)
	}
	if err := c.checkQueueLimit(ctx, false, key); err != nil {
		return first, err
	}
	var rollout metering.RolloutOptions
	if r := first.Rollout; r != nil {
		rollout = metering.RolloutOptions{First: &r.First, MaxFailurePercent: &r.MaxFailurePercent}
	}
	again := command.NewBatch(first.CheckedRequest, rollout, first.TimeoutSeconds, c.actor.Name, c.now())
	again.RetryOf, again.Group, again.Meter, again.AsOf, again.LocalTo = id, first.Group, first.Meter, first.AsOf, first.LocalTo
	if id, err = c.store.Queue.AddBatch(ctx, again, key); err != nil {
		return first, err
	}
	return c.Batch(ctx, id)
}
