package service

import (
	"context"
	"encoding/json"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/settings"
)

// RevertRequest is how a change is to be taken back.
type RevertRequest struct {
	DryRun         bool `json:"dry_run"`
	TimeoutSeconds int  `json:"timeout_seconds,omitempty"`
}

// prepare does for a request what accept cannot without the store and the
// target: it copies templates in, and refuses what may not be programmed here.
func (c Caller) prepare(ctx context.Context, request *metering.Request, forGroup bool) (err error) {
	if request.Type != command.Program && request.Type != command.AuditTariff {
		return nil
	}
	if err := c.needRoleOf(request.Type, "sending"); err != nil {
		return err
	}
	find := func(id string) (metering.TariffTemplate, error) {
		if err := metering.CheckID(id); err != nil {
			return metering.TariffTemplate{}, field("template", err)
		}
		template, err := c.TariffTemplate(ctx, id)
		if metering.CodeOf(err) == metering.CodeNotFound {
			err = metering.Invalid("template", "%v; built-in ones are named like 3.0TD-peninsula, and /tariff-templates lists them all", err)
		}
		return template, err
	}
	if request.Type == command.AuditTariff {
		request.Params, err = command.ExpandAuditParams(request.Params, find)
		return metering.Within("params", err)
	}
	params, err := command.ParseProgramParams(request.Params, find)
	if err == nil {
		err = c.mayProgram(ctx, params, forGroup)
	}
	request.Params = params.Request().Params
	return metering.Within("params", err)
}

func (c Caller) mayProgram(ctx context.Context, params command.ProgramParams, forGroup bool) error {
	if name := settings.Unconfirmed(params.Settings.SettingValues); name != "" && !c.service.AllowUnconfirmedWrites {
		return metering.Invalid("settings."+name, "no specification gives the layout that writes this; leave it out, or run the server with --allow-unconfirmed-writes")
	}
	if forGroup && params.Settings.LinkAddress != nil {
		return metering.Invalid("settings.link_address", "recorders that share an address cannot be reached; send it to one meter")
	}
	if params.Reverts == "" {
		return nil
	}
	if err := metering.CheckID(params.Reverts); err != nil {
		return field("reverts", err)
	}
	_, err := c.store.Queue.Command(ctx, params.Reverts)
	return blame("reverts", err)
}

// Revert queues a program command that gives the settings which another changed their earlier values.
func (c Caller) Revert(ctx context.Context, commandID string, request RevertRequest, idempotencyKey string) (metering.Command, error) {
	if err := c.needRoleOf(command.Program, "reverting"); err != nil {
		return metering.Command{}, err
	}
	original, err := c.store.Queue.Command(ctx, commandID)
	if err != nil {
		return metering.Command{}, err
	}
	undo, err := c.undoOf(ctx, original)
	if err != nil {
		return metering.Command{}, err
	}
	sending := command.ProgramParams{Settings: undo, DryRun: request.DryRun, Reverts: original.ID}.Request()
	sending.TimeoutSeconds = request.TimeoutSeconds
	sent, err := c.Send(ctx, original.Meter, sending, idempotencyKey)
	if failure := metering.AsError(err); failure != nil && strings.HasPrefix(failure.Field, "params") {
		err = metering.Errorf(metering.CodeConflict, "the earlier values, in the command's result.before, cannot be written as they are: %s", failure.Message)
	}
	return sent, err
}

func (c Caller) undoOf(ctx context.Context, original metering.Command) (undo metering.Settings, err error) {
	var result command.ProgramResult
	switch {
	case original.Type != command.Program:
		return undo, metering.Errorf(metering.CodeConflict, "command %s is %s, and only program can be reverted", original.ID, original.Type)
	case !original.Status.Ended():
		return undo, metering.Errorf(metering.CodeConflict, "command %s has not ended; wait for it, or cancel it", original.ID)
	case original.Result != nil:
		if err := json.Unmarshal(original.Result, &result); err != nil {
			return undo, err
		}
	}
	if result.Before == nil || result.State == command.NotWritten || result.State == command.Unchanged {
		return undo, metering.Errorf(metering.CodeConflict, "command %s changed nothing", original.ID)
	}
	if len(result.Changes) == 1 && settings.Names(result.Changes, settings.Battery) {
		return undo, metering.Errorf(metering.CodeConflict, "a battery reset cannot be reverted")
	}
	undo.SettingValues = settings.Undo(*result.Before, result.Changes)
	read, write := settings.Names(result.Changes, settings.ReadKey), settings.Names(result.Changes, settings.WriteKey)
	if !read && !write {
		return undo, nil
	}
	keys, err := c.store.Queue.ReplacedKeys(ctx, original.ID)
	if read {
		undo.ReadKey = &keys.Read
	}
	if write {
		undo.WriteKey = keys.Write
	}
	return undo, err
}

// ResumeBatch lets a halted rollout go on.
func (c Caller) ResumeBatch(ctx context.Context, id string) (_ metering.Batch, err error) {
	defer c.logEdit(ctx, &err, "resumed", "batch", id)
	err = c.needRoleOf(command.Program, "resuming")
	if err == nil {
		err = c.store.Queue.ResumeBatch(ctx, id)
	}
	if err != nil {
		return metering.Batch{}, err
	}
	return c.store.Queue.Batch(ctx, id)
}

func checkRollout(options *metering.RolloutOptions, order metering.CheckedRequest) (*metering.Rollout, error) {
	if options == nil {
		return nil, nil
	}
	switch r := options.Rollout(); {
	case order.Type != command.Program:
		return nil, metering.Invalid("rollout", "only program goes in stages")
	case r.First < 1:
		return nil, metering.Invalid("rollout.first", "give 1 or more")
	case r.MaxFailurePercent < 0 || r.MaxFailurePercent > 100:
		return nil, metering.Invalid("rollout.max_failure_percent", "give 0, to halt at the first failure, to 100, never to halt")
	default:
		return &r, nil
	}
}
