package soap

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"sync"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
	"headend/wsdl"
)

// endpoint is one version of the service. Both versions are made from the same tables.
type endpoint struct {
	path, namespace string
	growth          schema.Growth
	// format is that of the destinations which get this version's notifications.
	format metering.NotificationFormat
	// serviceWSDL and notificationsWSDL are the committed descriptions, which are the ones that are served.
	serviceWSDL, notificationsWSDL string
}

var (
	// endpoint1 is as it was released. Its replies never gain anything.
	endpoint1 = endpoint{"/soap", "urn:headend:soap:1", schema.Closed, metering.NotifyAsSOAP, wsdl.Service, wsdl.Notifications}
	endpoint2 = endpoint{"/soap/2", "urn:headend:soap:2", schema.Open, metering.NotifyAsSOAP2, wsdl.Service2, wsdl.Notifications2}

	contract1 = sync.OnceValue(func() *contract { return newContract(endpoint1, command.Types()) })
	contract2 = sync.OnceValue(func() *contract { return newContract(endpoint2, command.Types()) })
)

func (e endpoint) actionOf(element string) string { return e.namespace + ":" + element }

// contract is an endpoint's operations, with their messages.
type contract struct {
	endpoint
	schema              *schema.Schema
	operations          []operation
	fault               schema.Root
	notify, acknowledge schema.Root
}

// newContract takes the types of command. Overrides, for tests, replace the declarations of the same Go types.
func newContract(e endpoint, commands command.List, overrides ...schema.Declaration) *contract {
	s := schema.New(e.namespace, e.growth, overrides, commandTypesOf(e, commands), intervalTypes(e),
		meterTypes, groupTypes, commandTypes, batchTypes, scheduleTypes, curveTypes, recordTypes, instantTypes, configurationTypes,
		tariffTypes, programTypes, templateTypes, feedTypes, notificationTypes, reportTypes, unavailabilityTypes)
	c := &contract{endpoint: e, schema: s, operations: slices.Concat(
		meterOperations, groupOperations, readOperations, commandOperations, batchOperations, scheduleOperations,
		templateOperations, storedOperations, feedOperations, notificationOperations, reportOperations, unavailabilityOperations)}
	for i := range c.operations {
		op := &c.operations[i]
		op.input, op.output = s.Request(op.name, op.request), s.Reply(op.name+"Response", op.response)
	}
	c.fault = s.Reply("HeadendFault", reflect.TypeFor[faultDetail]())
	c.notify = s.Reply("Notify", reflect.TypeFor[metering.Notification]())
	c.acknowledge = s.Request("NotifyResponse", reflect.TypeFor[nothing]())
	return c
}

func (c *contract) lookup(name string) (operation, error) {
	for _, op := range c.operations {
		if op.name == name {
			return op, nil
		}
		if strings.EqualFold(op.name, name) {
			return op, invalid("there is no operation %s; it is spelt %s", name, op.name)
		}
	}
	return operation{}, invalid("there is no operation %s; %s?wsdl lists them", name, c.path)
}

// finishEnvelope adds a message to an envelope that has been opened, and closes the envelope.
func finishEnvelope(opened []byte, root schema.Root, content reflect.Value) ([]byte, error) {
	body, err := root.Append(opened, content)
	if errors.Is(err, schema.ErrNotInSchema) {
		err = metering.Errorf(metering.CodeUnsupported, "this is of a type that came after %s was released; use %s",
			endpoint1.path, endpoint2.path)
	}
	return append(body, envelopeEnd...), err
}
