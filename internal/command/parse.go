package command

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"headend/internal/metering"
)

// Target is the kind of thing that a request is sent to.
type Target int

// The targets.
const (
	ToMeter Target = iota
	ToGroup
	// ToSelection is some meters that need not share a group.
	ToSelection
	ToLine
)

// Env is what a request's meaning depends on, besides its own fields.
type Env struct {
	Target Target
	// Zone is the meter's time zone, or any zone if there are many meters.
	Zone *time.Location
	// AsOf is the moment that defaults such as "yesterday" are counted from.
	AsOf time.Time
	// AllowUnconfirmed lets settings be programmed whose layout no specification gives.
	AllowUnconfirmed bool
	Store            Lookups
}

// Lookups finds the stored things that parameters may name.
type Lookups interface {
	TariffTemplate(ctx context.Context, id string) (metering.TariffTemplate, error)
	BareCommand(ctx context.Context, id string) (metering.Command, error)
}

// parameters is what the parameters of every type can do. The three interfaces after it are optional.
type parameters interface {
	// check refuses parameters that a meter in zone could not take at asOf.
	check(zone *time.Location, asOf time.Time) error
}

// resolver is for parameters that depend on stored things, or on the request's target.
type resolver interface {
	// resolve completes the parameters. Given is their JSON as the user sent it.
	resolve(ctx context.Context, env Env, given json.RawMessage) error
}

// templateCopier is for parameters into which resolve copies tariff templates.
type templateCopier interface {
	// forgetChangedTemplates drops the name of each template that no longer equals its copy.
	forgetChangedTemplates(ctx context.Context, store Lookups) error
}

// keyHolder is for parameters that hold keys, which marshal masked.
type keyHolder interface {
	// withKeys gives JSON that has the keys. Given is the JSON that the parameters were decoded from.
	withKeys(given json.RawMessage) json.RawMessage
}

type paramsPointer[P any] interface {
	*P
	parameters
}

type noParams struct{}

func (noParams) check(*time.Location, time.Time) error { return nil }

// Parse checks a request's type and parameters, and gives them in the form that is stored.
// Idempotency keys hash that form, so its bytes must be the same in every release.
func Parse(ctx context.Context, request metering.Request, env Env) (metering.CheckedRequest, error) {
	t, err := Lookup(request.Type)
	switch {
	case err != nil:
		return metering.CheckedRequest{}, err
	case (env.Target == ToLine) != (t.Access == WholeLine):
		return metering.CheckedRequest{}, metering.Invalid("type", "a scan is sent to a line, and every other type to meters")
	case env.Target == ToSelection && t.Staged:
		return metering.CheckedRequest{}, metering.Invalid("type", "%s goes to one meter, or in stages to a group", t.Name)
	}
	checked, err := t.parseParams(ctx, request.Params, env)
	return checked, metering.UnderField("params", err)
}

func (t Type) parseParams(ctx context.Context, given json.RawMessage, env Env) (metering.CheckedRequest, error) {
	params, err := t.newParams(given)
	if r, resolves := params.(resolver); resolves && err == nil {
		err = r.resolve(ctx, env, given)
	}
	if err != nil {
		return metering.CheckedRequest{}, err
	}
	checked := metering.CheckedRequest{Type: t.Name, Params: marshal(params)}
	if holder, holdsKeys := params.(keyHolder); holdsKeys {
		given = holder.withKeys(given)
		checked.SecretParams = given
	}
	return checked, cmp.Or(params.check(env.Zone, env.AsOf), rejectEmptyParams(given, checked.Params))
}

// RequestOf gives the request that asks for the same as a stored one, keys included.
// If a template has been edited or deleted since, the request has the stored tables without the template's name.
func RequestOf(ctx context.Context, stored metering.CheckedRequest, store Lookups) (metering.Request, error) {
	request := metering.Request{Type: stored.Type, Params: stored.TrueParams()}
	t, err := Lookup(stored.Type)
	if err != nil {
		return request, err
	}
	params, err := t.newParams(request.Params)
	copier, copies := params.(templateCopier)
	if err != nil || !copies {
		return request, err
	}
	err = copier.forgetChangedTemplates(ctx, store)
	request.Params = marshal(params)
	if holder, holdsKeys := params.(keyHolder); holdsKeys {
		request.Params = holder.withKeys(stored.TrueParams())
	}
	return request, err
}

// rejectEmptyParams refuses a 0 or an empty text that would silently stand for the default.
// Such a value is more likely a script's unset variable than a choice.
func rejectEmptyParams(given, kept json.RawMessage) error {
	var before, after map[string]json.RawMessage
	if json.Unmarshal(given, &before) != nil || json.Unmarshal(kept, &after) != nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if value := string(before[name]); after[name] == nil && (value == "0" || value == `""`) {
			return metering.Invalid(name, "%s is not one of its values; give one, or leave it out for the default", value)
		}
	}
	return nil
}
