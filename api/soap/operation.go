package soap

import (
	"cmp"
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

const namespace = "urn:headend:soap:1"

func actionOf(element string) string { return namespace + ":" + element }

// operation is one thing that a client can ask.
type operation struct {
	name, doc         string
	request, response reflect.Type
	input, output     schema.Root
	run               func(call, json.RawMessage) (reflect.Value, error)
}

// define declares an operation, whose messages follow from the types of its function.
func define[In, Out any](name, doc string, run func(call, In) (Out, error)) operation {
	return operation{
		name: name, doc: doc, request: reflect.TypeFor[In](), response: reflect.TypeFor[Out](),
		run: func(c call, input json.RawMessage) (reflect.Value, error) {
			var in In
			if err := metering.DecodeJSON(input, &in); err != nil {
				return reflect.Value{}, err
			}
			out, err := run(c, in)
			return reflect.ValueOf(out), err
		},
	}
}

// definitions are the operations, with their messages.
type definitions struct {
	schema              *schema.Schema
	operations          []operation
	fault               schema.Root
	notify, acknowledge schema.Root
}

var contract = sync.OnceValue(func() definitions {
	s := schema.New(namespace, meterTypes, groupTypes, commandTypes, batchTypes, scheduleTypes, curveTypes, recordTypes, instantTypes,
		configurationTypes, tariffTypes, programTypes, templateTypes, feedTypes, notificationTypes, reportTypes, unavailabilityTypes)
	d := definitions{schema: s, operations: slices.Concat(meterOperations, groupOperations, readOperations, commandOperations, batchOperations,
		scheduleOperations, templateOperations, storedOperations, feedOperations, notificationOperations, reportOperations, unavailabilityOperations)}
	for i := range d.operations {
		op := &d.operations[i]
		op.input, op.output = s.Root(op.name, op.request), s.Root(op.name+"Response", op.response)
	}
	d.fault = s.Root("HeadendFault", reflect.TypeFor[faultDetail]())
	d.notify, d.acknowledge = s.Root("Notify", reflect.TypeFor[metering.Notification]()), s.Root("NotifyResponse", reflect.TypeFor[nothing]())
	return d
})

func (d definitions) lookup(name string) (operation, error) {
	for _, op := range d.operations {
		if op.name == name {
			return op, nil
		}
		if strings.EqualFold(op.name, name) {
			return op, invalid("there is no operation %s; it is spelt %s", name, op.name)
		}
	}
	return operation{}, invalid("there is no operation %s; %s?wsdl lists them", name, Path)
}

// call is one authenticated request.
type call struct {
	service.Caller
	ctx context.Context
	// messageID came in a header.
	messageID string
}

// zoneOf finds the zone of a request's times from the elements that say whom it is for.
func (c call) zoneOf(request *schema.Node) schema.Zone {
	return sync.OnceValues(func() (*time.Location, error) {
		// A schedule has a zone of its own.
		if request.Child("scheduleId").Text != "" {
			return metering.LoadZone(cmp.Or(request.Child("timeZone").Text, metering.DefaultZone))
		}
		zone, err := c.LocalZone(c.ctx, request.Child("meterId").Text, request.Child("groupId").Text)
		if err = service.NameOutage(err); metering.CodeOf(err) == metering.CodeInternal {
			// Left as it is, this would be taken for a fault in the time.
			err = metering.Errorf(metering.CodeUnavailable, "the database did not give the meter's time zone; try again")
		}
		return zone, err
	})
}
