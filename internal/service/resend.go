package service

import (
	"context"
	"encoding/json"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
)

// ConfirmDryRun programs a meter with exactly the settings of a dry run that
// succeeded, keys included. The same caller confirming again gets the first command.
func (c Caller) ConfirmDryRun(ctx context.Context, commandID string) (metering.Command, error) {
	dryRun, err := c.store.Queue.Command(ctx, commandID)
	if err != nil {
		return metering.Command{}, err
	}
	request, err := c.confirmationOf(ctx, dryRun.CheckedRequest, dryRun.Status == metering.Succeeded)
	if err != nil {
		return metering.Command{}, err
	}
	return c.Send(ctx, dryRun.Meter, request, "confirm "+dryRun.ID)
}

// ConfirmGroupDryRun is ConfirmDryRun for a batch that has ended, and
// succeeded somewhere. The rollout goes to the meters that its group has now.
func (c Caller) ConfirmGroupDryRun(ctx context.Context, batchID string, rollout metering.RolloutOptions, timeoutSeconds int) (metering.Batch, error) {
	dryRun, err := c.store.Queue.Batch(ctx, batchID)
	if err != nil {
		return metering.Batch{}, err
	}
	request, err := c.confirmationOf(ctx, dryRun.CheckedRequest, dryRun.Done && dryRun.Counts[metering.Succeeded] > 0)
	if err != nil {
		return metering.Batch{}, err
	}
	if dryRun.Group == "" {
		return metering.Batch{}, metering.Errorf(metering.CodeConflict, "batch %s was not sent to a group; confirm its command instead", batchID)
	}
	request.TimeoutSeconds = timeoutSeconds
	return c.SendToGroup(ctx, dryRun.Group, BatchRequest{Request: request, Rollout: &rollout}, "confirm "+dryRun.ID)
}

func (c Caller) confirmationOf(ctx context.Context, dryRun metering.CheckedRequest, succeeded bool) (request metering.Request, err error) {
	switch err := c.needRoleOf(command.Program, "confirming"); {
	case err != nil:
		return request, err
	case dryRun.Type != command.Program || dryRun.Programs():
		return request, metering.Errorf(metering.CodeConflict, "only a dry run of program can be confirmed")
	case !succeeded:
		return request, metering.Errorf(metering.CodeConflict, "the dry run has not succeeded; wait for it to end, or send another")
	}
	if request, err = c.requestOf(ctx, dryRun); err != nil {
		return request, err
	}
	var params command.ProgramParams
	err = json.Unmarshal(request.Params, &params)
	params.DryRun = false
	return params.Request(), err
}

// Reschedule replaces all of a schedule but its command's type and parameters,
// which may hold keys that the caller cannot give again.
func (c Caller) Reschedule(ctx context.Context, id string, in metering.ScheduleInput) (metering.Schedule, error) {
	existing, err := c.store.Queue.Schedule(ctx, id)
	if err != nil {
		return existing, err
	}
	kept, err := c.requestOf(ctx, metering.CheckedRequest{Type: existing.Command.Type, Params: existing.Command.Params, SecretParams: existing.SecretParams})
	if err != nil {
		return metering.Schedule{}, err
	}
	in.Command.Type, in.Command.Params = kept.Type, kept.Params
	saved, _, err := c.SaveSchedule(ctx, id, in)
	return saved, err
}

// requestOf gives the request that makes an order again. If a template has been
// edited or deleted since, the order's own tables are sent, without its name.
func (c Caller) requestOf(ctx context.Context, order metering.CheckedRequest) (metering.Request, error) {
	request := metering.Request{Type: order.Type, Params: order.Params}
	if len(order.SecretParams) > 0 {
		request.Params = order.SecretParams
	}
	if failure := metering.AsError(c.prepare(ctx, new(request), false)); failure == nil || !strings.HasSuffix(failure.Field, ".template") {
		return request, nil
	}
	if order.Type == command.AuditTariff {
		var params command.AuditParams
		err := json.Unmarshal(request.Params, &params)
		if params.Template = ""; err == nil {
			request.Params, err = json.Marshal(params)
		}
		return request, err
	}
	var params command.ProgramParams
	err := json.Unmarshal(request.Params, &params)
	for i := range params.Settings.Contracts {
		params.Settings.Contracts[i].Template, params.Settings.Contracts[i].Direction = "", ""
	}
	return params.Request(), err
}
