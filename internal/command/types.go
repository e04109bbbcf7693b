// Package command declares each type of command in one place: its name,
// parameters, role and form, and how it runs on an open line. Other packages
// ask a Type what it declares, and never compare its name.
package command

import (
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"headend/internal/metering"
)

// types lists every type, in the order that replies show them. A new one goes at the end.
var types = List{
	ReadCurve,
	ReadIdentity,
	ReadClock,
	ReadInstant,
	ReadDaily,
	ReadBilling,
	ReadEvents,
	ReadConfiguration,
	ReadTariff,
	Collect,
	SetClock,
	Program,
	AuditTariff,
	Scan,
}

// Access is what must be open before a type runs.
type Access int

// The kinds of access.
const (
	// Reads opens the meter with its read key.
	Reads Access = iota
	// Writes opens the meter with its write key. If Run.Resumed is true, the command must read before it writes again.
	Writes
	// WholeLine opens no meter. The command is sent to a line.
	WholeLine
)

// Type is one type of command.
type Type struct {
	Name string
	// Label is the name that people see, in English.
	Label string
	// Role is the least role that may send, cancel or retry it.
	Role   metering.Role
	Access Access
	// Inputs are the parameters that the panel's forms ask for.
	Inputs []Input
	// MeterTab is the path, below a meter's page, of the tab that shows what the command read.
	// If it is empty, only the command's own page shows that.
	MeterTab string
	// SOAPEdition is the edition of /soap/2 that added it; see docs/developing/soap-interface.md.
	// It is zero for the types that /soap has too.
	SOAPEdition int

	// Staged is true if a group gets it as a rollout. A selection of meters cannot get it at all.
	Staged bool
	// NoRetry is true if an ended command must not be sent again as it is.
	// Its result is then recorded even if it arrives after the command has ended.
	NoRetry bool
	// DryRunFirst is true if the panel sends it only by confirming a dry run.
	DryRunFirst bool
	// KeptForAudit is true if its history is kept as long as the audit log, not as long as other commands.
	KeptForAudit bool
	// Collects is true for the routine collection, which is most of the history.
	// A meter that refuses it cannot be read.
	Collects bool

	// Params and Result are the Go types of its JSON. They are set by define.
	Params, Result reflect.Type

	supports  func(metering.Session) bool
	newParams func(json.RawMessage) (parameters, error)
	run       func(context.Context, *Run) error
}

// define completes a type that needs a session with the interface S.
// The result is also the progress: run is given what an earlier attempt left in it.
func define[S, P, R any, Pointer paramsPointer[P]](run func(context.Context, *Run, P, *R) error, t Type) Type {
	t.Params, t.Result = reflect.TypeFor[P](), reflect.TypeFor[R]()
	t.supports = func(session metering.Session) bool {
		_, able := session.(S)
		return able
	}
	t.newParams = func(raw json.RawMessage) (parameters, error) {
		var params P
		return Pointer(&params), metering.DecodeJSON(raw, &params)
	}
	t.run = func(ctx context.Context, r *Run) error {
		var params P
		var result R
		if err := metering.DecodeJSON(r.Command.TrueParams(), &params); err != nil {
			return err
		}
		if err := metering.DecodeJSON(r.Command.Result, &result); err != nil {
			return err
		}
		r.result = func() json.RawMessage { return marshal(result) }
		return run(ctx, r, params, &result)
	}
	return t
}

// List is some types.
type List []Type

// Types gives every type.
func Types() List { return types }

// Lookup gives the type that a user named.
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

// TypeOf gives the type of a stored command.
func TypeOf(name string) Type { return types.Named(name) }

// Named gives one of the list's types. A type that it lacks takes the admin role, and declares nothing else.
func (l List) Named(name string) Type {
	for _, t := range l {
		if t.Name == name {
			return t
		}
	}
	return Type{Name: name, Label: name, Role: metering.Admin}
}

// Gives reports whether a type's result is an R.
func Gives[R any](t Type) bool { return t.Result == reflect.TypeFor[R]() }

// ResultOf gives a command's result. It gives nil if there is none yet, or if the command's type does not give an R.
func ResultOf[R any](c metering.Command) *R {
	var result R
	if !Gives[R](TypeOf(c.Type)) || json.Unmarshal(c.Result, &result) != nil {
		return nil
	}
	return &result
}

// Allows gives the reason why a meter cannot take this type, if there is one. It makes no call.
func (t Type) Allows(driver metering.Driver, meter metering.Meter) error {
	switch {
	case driver == nil || !t.supports(driver.Prototype()):
		return metering.Errorf(metering.CodeUnsupported, "meters that speak %s cannot do %s", meter.Protocol, t.Name)
	case t.Access == Writes && driver.MissingWriteKey(meter.Keys) != "":
		return metering.Errorf(metering.CodeUnsupported, "%s needs the write key, and meter %q has none on record; save it as %s",
			t.Name, meter.ID, driver.MissingWriteKey(meter.Keys))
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

// IsCapabilityOf reports whether the type is among the meter's Capabilities.
func (t Type) IsCapabilityOf(meter metering.Meter) bool {
	return slices.Contains(meter.Capabilities, t.Name)
}

// marshal is for our own types, which always marshal.
func marshal[T any](value T) json.RawMessage {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return text
}
