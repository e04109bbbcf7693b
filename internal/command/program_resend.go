package command

import (
	"context"
	"encoding/json"

	"headend/internal/metering"
	"headend/internal/settings"
)

// Confirmation gives the request that writes exactly the settings of a dry run, keys included.
func Confirmation(ctx context.Context, dryRun metering.CheckedRequest, store Lookups) (metering.Request, error) {
	request, err := RequestOf(ctx, dryRun, store)
	if err != nil {
		return request, err
	}
	var params ProgramParams
	err = json.Unmarshal(request.Params, &params)
	params.DryRun = false
	return params.Request(), err
}

// Undo gives the settings that take back what a program command changed.
// ReplacedKeys gives the keys that the meter had before, and is called only if the command changed one.
func Undo(original metering.Command, replacedKeys func() (metering.Keys, error)) (undo metering.Settings, err error) {
	var result ProgramResult
	switch {
	case original.Type != Program.Name:
		return undo, metering.Errorf(metering.CodeConflict, "command %s is %s, and only program can be reverted",
			original.ID, original.Type)
	case !original.Status.Ended():
		return undo, metering.Errorf(metering.CodeConflict, "command %s has not ended; wait for it, or cancel it", original.ID)
	case original.Result != nil:
		if err := json.Unmarshal(original.Result, &result); err != nil {
			return undo, err
		}
	}
	if result.Before == nil || result.State == NotWritten || result.State == Unchanged {
		return undo, metering.Errorf(metering.CodeConflict, "command %s changed nothing", original.ID)
	}
	if len(result.Changes) == 1 && settings.Includes(result.Changes, settings.Battery) {
		return undo, metering.Errorf(metering.CodeConflict, "a battery reset cannot be reverted")
	}
	undo.SettingValues = settings.Undo(*result.Before, result.Changes)
	read, write := settings.Includes(result.Changes, settings.ReadKey), settings.Includes(result.Changes, settings.WriteKey)
	if !read && !write {
		return undo, nil
	}
	keys, err := replacedKeys()
	if read {
		undo.ReadKey = &keys.Read
	}
	if write {
		undo.WriteKey = keys.Write
	}
	return undo, err
}
