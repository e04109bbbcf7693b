package service

import (
	"context"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
)

// RevertRequest is how a change is to be taken back.
type RevertRequest struct {
	DryRun         bool `json:"dry_run"`
	TimeoutSeconds int  `json:"timeout_seconds,omitempty"`
}

// Revert queues a program command that gives the settings which another changed their earlier values.
func (c Caller) Revert(ctx context.Context, commandID string, request RevertRequest, idempotencyKey string) (metering.Command, error) {
	if err := c.requireRoleOf(command.Program.Name, "reverting"); err != nil {
		return metering.Command{}, err
	}
	original, err := c.store.Queue.Command(ctx, commandID)
	if err != nil {
		return metering.Command{}, err
	}
	undo, err := command.Undo(original, func() (metering.Keys, error) { return c.store.Queue.ReplacedKeys(ctx, original.ID) })
	if err != nil {
		return metering.Command{}, err
	}
	sending := command.ProgramParams{Settings: undo, DryRun: request.DryRun, Reverts: original.ID}.Request()
	sending.TimeoutSeconds = request.TimeoutSeconds
	sent, err := c.Send(ctx, original.Meter, sending, idempotencyKey)
	if failure := metering.AsError(err); failure != nil && strings.HasPrefix(failure.Field, "params") {
		err = metering.Errorf(metering.CodeConflict,
			"the earlier values, in the command's result.before, cannot be written as they are: %s", failure)
	}
	return sent, err
}

// ResumeBatch lets a halted rollout go on.
func (c Caller) ResumeBatch(ctx context.Context, id string) (_ metering.Batch, err error) {
	defer c.logEdit(ctx, &err, "resumed", "batch", id)
	err = c.requireRoleOf(command.Program.Name, "resuming")
	if err == nil {
		err = c.store.Queue.ResumeBatch(ctx, id)
	}
	if err != nil {
		return metering.Batch{}, err
	}
	return c.store.Queue.Batch(ctx, id)
}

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
func (c Caller) ConfirmGroupDryRun(
	ctx context.Context, batchID string, rollout metering.RolloutOptions, timeoutSeconds int,
) (metering.Batch, error) {
	dryRun, err := c.store.Queue.Batch(ctx, batchID)
	if err != nil {
		return metering.Batch{}, err
	}
	request, err := c.confirmationOf(ctx, dryRun.CheckedRequest, dryRun.Done && dryRun.Counts[metering.Succeeded] > 0)
	if err != nil {
		return metering.Batch{}, err
	}
	if dryRun.Group == "" {
		return metering.Batch{}, metering.Errorf(metering.CodeConflict,
			"batch %s was not sent to a group; confirm its command instead", batchID)
	}
	request.TimeoutSeconds = timeoutSeconds
	return c.SendToGroup(ctx, dryRun.Group, BatchRequest{Request: request, Rollout: &rollout}, "confirm "+dryRun.ID)
}

func (c Caller) confirmationOf(ctx context.Context, dryRun metering.CheckedRequest, succeeded bool) (request metering.Request, err error) {
	switch err := c.requireRoleOf(command.Program.Name, "confirming"); {
	case err != nil:
		return request, err
	case !command.IsDryRun(dryRun):
		return request, metering.Errorf(metering.CodeConflict, "only a dry run of program can be confirmed")
	case !succeeded:
		return request, metering.Errorf(metering.CodeConflict,
			"the dry run has not succeeded; wait for it to end, or send another")
	}
	return command.Confirmation(ctx, dryRun, c)
}
