package service

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// Time limits, in seconds.
const (
	urgentTimeout  = 120
	routineTimeout = int(metering.RoutineTimeout / time.Second)
	longestTimeout = 7 * 24 * 60 * 60
)

const furthestStartYears = 5

// target is where a request goes: a meter, a group, a selection of meters or a line.
type target struct {
	kind command.Target
	// zone is the meter's time zone, or any zone if there are many meters.
	zone   *time.Location
	urgent bool
	// check refuses a request that this target cannot take. It gives the target's name, which an idempotency key is tied to.
	check func(accepted) (name string, err error)
	// enqueue stores the command or the batch, and gives its id.
	enqueue func(accepted, store.IdempotencyKey) (id string, err error)
}

// accepted is a request that has been checked, with its defaults filled in.
type accepted struct {
	metering.CheckedRequest
	kind           command.Type
	by             string
	timeoutSeconds int
	now, start     time.Time
}

// submit is the way into the queue for every request. It gives the id of the command or the batch that it made.
// A repeat with the same idempotency key makes nothing, and gives the first id.
func (c Caller) submit(ctx context.Context, to target, request metering.Request, idempotencyKey string) (string, error) {
	a, err := c.accept(ctx, to, request)
	if err != nil {
		return "", err
	}
	name, err := to.check(a)
	if err != nil {
		return "", err
	}
	key, err := c.idempotencyKey(idempotencyKey, a.fingerprint(name, request.NotBefore))
	if err != nil {
		return "", err
	}
	if err := c.checkQueueLimit(ctx, to.urgent, key); err != nil {
		return "", err
	}
	return to.enqueue(a, key)
}

// accept checks the caller's role, and then the request. A schedule is saved after this step alone.
func (c Caller) accept(ctx context.Context, to target, request metering.Request) (a accepted, err error) {
	if a.kind, err = command.Lookup(request.Type); err != nil {
		return a, err
	}
	if err := c.requireRole(a.kind.Role, "%s", request.Type); err != nil {
		return a, err
	}
	usualTimeout := routineTimeout
	if to.urgent {
		usualTimeout = urgentTimeout
	}
	a.by, a.now, a.timeoutSeconds = c.actor.Name, c.now(), cmp.Or(request.TimeoutSeconds, usualTimeout)
	a.start = metering.Later(a.now, request.NotBefore.UTC().Truncate(time.Millisecond))
	switch {
	case a.timeoutSeconds < 1 || a.timeoutSeconds > longestTimeout:
		return a, metering.Invalid("timeout_seconds", "give from 1 to %d", longestTimeout)
	case a.start.After(a.now.AddDate(furthestStartYears, 0, 0)):
		return a, metering.Invalid("not_before", "give a time within %d years", furthestStartYears)
	}
	a.CheckedRequest, err = command.Parse(ctx, request, command.Env{
		Target: to.kind, Zone: to.zone, AsOf: a.start, AllowUnconfirmed: c.service.AllowUnconfirmedWrites, Store: c,
	})
	return a, err
}

func (a accepted) command() metering.Command {
	return metering.Command{
		CheckedRequest: a.CheckedRequest, Status: metering.Queued, RequestedBy: a.by, CreatedAt: a.now,
		NotBefore: a.start, AsOf: a.start, Deadline: a.start.Add(time.Duration(a.timeoutSeconds) * time.Second),
	}
}

func (a accepted) batch(rollout metering.RolloutOptions) metering.Batch {
	batch := command.NewBatch(a.CheckedRequest, rollout, a.timeoutSeconds, a.by, a.now)
	batch.NotBefore, batch.AsOf = a.start, a.start
	return batch
}

// fingerprint says what a request means, however it was spelt. Its hash is stored, so its bytes must not change.
func (a accepted) fingerprint(targetName string, notBefore time.Time) []byte {
	params := a.Params
	if a.SecretParams != nil {
		// Marshalling takes the spaces out.
		params, _ = json.Marshal(a.SecretParams)
	}
	return fmt.Appendf(nil, "%q %s %d %d %s", targetName, a.Type, a.timeoutSeconds, notBefore.UnixMilli(), params)
}

func (c Caller) idempotencyKey(key string, fingerprint []byte) (store.IdempotencyKey, error) {
	return store.IdempotencyKey{Actor: c.actor.Name, Key: key, Request: fingerprint}, invalidField("Idempotency-Key",
		metering.CheckName(key))
}

// requireRoleOf lets a caller stop or repeat only what they could have asked for.
func (c Caller) requireRoleOf(typeName string, action metering.Phrase) error {
	return c.requireRole(command.TypeOf(typeName).Role, "%s %s", action, typeName)
}
