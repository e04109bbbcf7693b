package service

import (
	"cmp"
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

// accepted is a request that has been checked, with its defaults filled in.
type accepted struct {
	metering.CheckedRequest
	kind           command.Type
	timeoutSeconds int
	now, start     time.Time
}

// accept checks a request, and the caller's right to make it. Zone is the
// meter's, or any when there are many.
func (c Caller) accept(request metering.Request, forLine bool, zone *time.Location, usualTimeout int) (a accepted, err error) {
	if a.kind, err = command.Lookup(request.Type); err != nil {
		return a, err
	}
	if err := c.requireRole(a.kind.Role, request.Type); err != nil {
		return a, err
	}
	a.now, a.timeoutSeconds = c.now(), cmp.Or(request.TimeoutSeconds, usualTimeout)
	a.start = metering.Later(a.now, request.NotBefore.UTC().Truncate(time.Millisecond))
	switch {
	case forLine != (a.kind.Access == command.WholeLine):
		return a, metering.Invalid("type", "a scan is sent to a line, and every other type to meters")
	case a.timeoutSeconds < 1 || a.timeoutSeconds > longestTimeout:
		return a, metering.Invalid("timeout_seconds", "give from 1 to %d", longestTimeout)
	case a.start.After(a.now.AddDate(furthestStartYears, 0, 0)):
		return a, metering.Invalid("not_before", "give a time within %d years", furthestStartYears)
	}
	a.CheckedRequest, err = a.kind.Order(request.Params, zone, a.start)
	return a, err
}

func (c Caller) commandOf(a accepted) metering.Command {
	return metering.Command{
		CheckedRequest: a.CheckedRequest, Status: metering.Queued, RequestedBy: c.actor.Name, CreatedAt: a.now,
		NotBefore: a.start, AsOf: a.start, Deadline: a.start.Add(time.Duration(a.timeoutSeconds) * time.Second),
	}
}

// once ties a caller's key to what a request means, however it was spelt.
func (c Caller) once(key, target string, request metering.Request, a accepted) (store.IdempotencyKey, error) {
	params := a.Params
	if a.SecretParams != nil {
		params, _ = json.Marshal(a.SecretParams)
	}
	meaning := fmt.Appendf(nil, "%q %s %d %d %s", target, a.Type, a.timeoutSeconds, request.NotBefore.UnixMilli(), params)
	return store.IdempotencyKey{Actor: c.actor.Name, Key: key, Request: meaning}, field("Idempotency-Key", metering.CheckName(key))
}

// needRoleOf lets a caller stop or repeat only what they could have asked for.
func (c Caller) needRoleOf(typeName, toDo string) error {
	role := metering.Admin
	if kind, err := command.Lookup(typeName); err == nil {
		role = kind.Role
	}
	return c.requireRole(role, toDo+" "+typeName)
}
