package soap

import (
	"cmp"
	"context"
	"encoding/json"
	"reflect"
	"sync"
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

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

// call is one authenticated request.
type call struct {
	service.Caller
	ctx context.Context
	// messageID is the idempotency key from a header. One in the request's own element overrides it.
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
