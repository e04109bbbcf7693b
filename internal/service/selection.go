package service

import (
	"context"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

const largestSelection = 500

func checkSelection(ids []string) error {
	if len(ids) == 0 || len(ids) > largestSelection {
		return metering.Invalid("meters", "choose from 1 to %d meters; for more, use a group", largestSelection)
	}
	return nil
}

// SendToMeters makes a batch for some meters that need not share a group.
func (c Caller) SendToMeters(ctx context.Context, ids []string, request metering.Request) (metering.Batch, error) {
	if err := checkSelection(ids); err != nil {
		return metering.Batch{}, err
	}
	return c.sendToMatching(ctx, metering.MeterFilter{}, ids, request)
}

// SendToFailing makes a batch for the meters that have a fault.
func (c Caller) SendToFailing(ctx context.Context, fault metering.Code, request metering.Request) (metering.Batch, error) {
	filter := metering.MeterFilter{Fault: string(fault)}
	if fault == "" || fault == metering.NoFault || checkFilter(filter) != nil {
		return metering.Batch{}, metering.Invalid("fault", "use any, or an error code such as no_answer")
	}
	return c.sendToMatching(ctx, filter, nil, request)
}

func (c Caller) sendToMatching(
	ctx context.Context, filter metering.MeterFilter, ids []string, request metering.Request,
) (metering.Batch, error) {
	id, err := c.submit(ctx, target{
		kind: command.ToSelection, zone: metering.MustZone(metering.DefaultZone),
		check: func(accepted) (string, error) { return "selection", nil },
		enqueue: func(a accepted, _ store.IdempotencyKey) (string, error) {
			return c.store.Queue.AddBatchFor(ctx, a.batch(metering.RolloutOptions{}), filter, ids)
		},
	}, request, "")
	if err != nil {
		return metering.Batch{}, err
	}
	return c.Batch(ctx, id)
}

// AddToGroup puts all the meters in a group, or none. A group that does not exist is made.
func (c Caller) AddToGroup(ctx context.Context, ids []string, group string) error {
	if err := c.requireRole(metering.Admin, "saving a meter"); err != nil {
		return err
	}
	if err := checkSelection(ids); err != nil {
		return err
	}
	if err := metering.CheckID(group); err != nil {
		return invalidField("to_group", err)
	}
	save := c.meterSave()
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		meter, err := c.Meter(ctx, id)
		if err != nil {
			return err
		}
		change, problems := c.checkMeter(metering.MeterInput{ID: id, Groups: new(append(meter.Groups, group))})
		if len(problems) > 0 {
			return problems[0]
		}
		save.Changes = append(save.Changes, change)
	}
	_, err := c.store.Fleet.SaveMeters(ctx, save)
	return err
}
