package command

import (
	"encoding/json"
	"time"

	"headend/internal/metering"
)

// NewBatch makes a batch that starts now. Every batch is made here, so every batch of a staged type has a rollout,
// unless it is a dry run. The caller says which meters the batch goes to.
func NewBatch(
	request metering.CheckedRequest, rollout metering.RolloutOptions, timeoutSeconds int, by string, now time.Time,
) metering.Batch {
	batch := metering.Batch{
		CheckedRequest: request, TimeoutSeconds: timeoutSeconds, RequestedBy: by,
		CreatedAt: now, NotBefore: now, AsOf: now,
	}
	if TypeOf(request.Type).Staged && !IsDryRun(request) {
		batch.Rollout = new(rollout.Rollout())
	}
	return batch
}

// IsDryRun reports whether a request only asks what its type would change.
func IsDryRun(request metering.CheckedRequest) bool {
	var params struct {
		DryRun bool `json:"dry_run"`
	}
	return TypeOf(request.Type).DryRunFirst && json.Unmarshal(request.Params, &params) == nil && params.DryRun
}
