// Package command declares each type of command in one place: its name,
// parameters, role and key, and how it runs on an open line.
package command

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"time"

	"headend/internal/metering"
)

// The names of the types that other packages ask for themselves.
const (
	ReadCurve = "read_curve"
	ReadDaily = "read_daily"
	Collect   = "collect"
	Scan      = "scan"

	readBillingType = "read_billing"
	readEventsType  = "read_events"
)

// Access is what a type needs opened before it runs.
type Access int

// The kinds of access. A type that writes is never repeated blindly: when
// Run.Resumed is set, it reads the meter first.
const (
	Reads Access = iota
	Writes
	WholeLine
)

var types = []Type{
	define[metering.CurveReader](ReadCurve, metering.Operator, Reads, readCurve),
	define[metering.IdentityReader]("read_identity", metering.Operator, Reads, readIdentity),
	define[metering.ClockReader]("read_clock", metering.Operator, Reads, readClock),
	define[metering.InstantReader]("read_instant", metering.Operator, Reads, readInstant),
	define[metering.CurveReader](ReadDaily, metering.Operator, Reads, readDaily),
	define[metering.BillingReader](readBillingType, metering.Operator, Reads, readBilling),
	define[metering.EventReader](readEventsType, metering.Operator, Reads, readEvents),
	define[metering.ConfigurationReader]("read_configuration", metering.Operator, Reads, readConfiguration),
	define[metering.TariffReader]("read_tariff", metering.Operator, Reads, readTariff),
	define[metering.CurveReader](Collect, metering.Operator, Reads, collect),
	define[clockKeeper]("set_clock", metering.Admin, Writes, setClock),
	define[metering.Programmer](Program, metering.Admin, Writes, program),
	define[metering.TariffReader](AuditTariff, metering.Operator, Reads, auditTariff),
	define[metering.IdentityReader](Scan, metering.Admin, WholeLine, scan),
}

// Type is one type of command.
type Type struct {
	Name   string
	Role   metering.Role
	Access Access

	supports func(metering.Session) bool
	order    func(params json.RawMessage, zone *time.Location, asOf time.Time) (metering.CheckedRequest, error)
	run      func(context.Context, *Run) error
}

// Types gives every type.
func Types() []Type { return types }

// Lookup gives the named type.
func Lookup(name string) (Type, error) {
	var names []string
	for _, t := range types {
		if t.Name == name {
			return t, nil
		}
		names = append(names, t.Name)
	}
	return Type{}, metering.Invalid("type", "%q is not a type of command; use one of %s", name, strings.Join(names, ", "))
}

// Order checks parameters, as they would read for a meter in zone at asOf.
func (t Type) Order(params json.RawMessage, zone *time.Location, asOf time.Time) (metering.CheckedRequest, error) {
	order, err := t.order(params, zone, asOf)
	return order, metering.Within("params", err)
}

// Allows tells, without a call, why the meter cannot take this type.
func (t Type) Allows(driver metering.Driver, meter metering.Meter) error {
	switch {
	case driver == nil || !t.supports(driver.Prototype()):
		return metering.Errorf(metering.CodeUnsupported, "meters that speak %s cannot do %s", meter.Protocol, t.Name)
	case t.Access == Writes && meter.Keys.Write == nil:
		return metering.Errorf(metering.CodeUnsupported, "%s needs the write key, and meter %q has none on record; save it as write_key", t.Name, meter.ID)
	}
	return nil
}

// Capabilities names the types that a meter can take.
func Capabilities(driver metering.Driver, meter metering.Meter) []string {
	names := []string{}
	for _, t := range types {
		if t.Access != WholeLine && t.Allows(driver, meter) == nil {
			names = append(names, t.Name)
		}
	}
	return names
}

type parameters interface {
	check(zone *time.Location, asOf time.Time) error
}

// secretParameters hold keys, which marshal masked.
type secretParameters interface{ holdsKeys() }

type noParams struct{}

func (noParams) check(*time.Location, time.Time) error { return nil }

// define declares a type that needs a session with the interface S. The result
// is also the progress: run is given what an earlier attempt left in it.
func define[S any, P parameters, R any](name string, role metering.Role, access Access, run func(context.Context, *Run, P, *R) error) Type {
	return Type{
		Name: name, Role: role, Access: access,
		supports: func(session metering.Session) bool {
			_, able := session.(S)
			return able
		},
		order: func(raw json.RawMessage, zone *time.Location, asOf time.Time) (metering.CheckedRequest, error) {
			var params P
			if err := metering.DecodeJSON(raw, &params); err != nil {
				return metering.CheckedRequest{}, err
			}
			order := metering.CheckedRequest{Type: name, Params: marshal(params)}
			if _, secret := parameters(params).(secretParameters); secret {
				order.SecretParams = raw
			}
			return order, cmp.Or(params.check(zone, asOf), rejectEmptyParams(raw, order.Params))
		},
		run: func(ctx context.Context, r *Run) error {
			var params P
			var result R
			raw := r.Command.Params
			if r.Command.SecretParams != nil {
				raw = r.Command.SecretParams
			}
			if err := metering.DecodeJSON(raw, &params); err != nil {
				return err
			}
			if err := metering.DecodeJSON(r.Command.Result, &result); err != nil {
				return err
			}
			r.result = func() json.RawMessage { return marshal(result) }
			return run(ctx, r, params, &result)
		},
	}
}

// marshal is for our own types, which always marshal.
func marshal[T any](value T) json.RawMessage {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return text
}
