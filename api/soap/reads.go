package soap

import (
	"encoding/json"
	"fmt"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
)

var readOperations = []operation{
	read[command.CurveParams, command.CurveResult]("ReadCurve", command.ReadCurve,
		"a load curve: yesterday's with no range, and until now with no to"),
	read[command.DailyParams, command.CurveResult]("ReadDaily", command.ReadDaily,
		"daily values: by default, those of the last 31 days"),
	read[nothing, metering.Instant]("ReadInstant", command.ReadInstant, "the energy registers, powers, voltages and currents"),
	read[command.BillingParams, command.BillingResult]("ReadBilling", command.ReadBilling,
		"billing periods: by default, the running ones and those closed in the last 62 days"),
	read[command.EventParams, command.EventResult]("ReadEvents", command.ReadEvents,
		"events: by default, every log's of the last 31 days"),
	read[nothing, metering.Clock]("ReadClock", command.ReadClock, "the clock"),
	read[nothing, metering.Identity]("ReadIdentity", command.ReadIdentity, "the serial number and manufacturer"),
	read[nothing, metering.Configuration]("ReadConfiguration", command.ReadConfiguration, "the configuration"),
	read[command.TariffParams, command.TariffResult]("ReadTariff", command.ReadTariff, "the contracts' tariffs"),
}

type readRequestOf[Params any] struct {
	ofMeter
	Params         Params `xsd:"*"`
	TimeoutSeconds int    `xsd:"?" doc:"How long to try: 120 by default."`
	idempotent
}

type readReply[Result any] struct {
	CommandID string `doc:"The read, in the history."`
	Result    Result `xsd:"*"`
}

// read declares an operation that sends a command, and answers with its result.
func read[Params, Result any](name string, kind command.Type, what string) operation {
	doc := "Calls the meter and reads " + what + " (operator). A read that does not succeed is a fault that gives its command and the cause."
	return define(name, doc, func(c call, in readRequestOf[Params]) (out readReply[Result], err error) {
		params, err := json.Marshal(in.Params)
		if err != nil {
			return out, err
		}
		sent, err := c.awaitIf(waitOption{Wait: true}, func() (metering.Command, error) {
			return c.Send(c.ctx, in.MeterID,
				metering.Request{Type: kind.Name, Params: params, TimeoutSeconds: in.TimeoutSeconds}, c.key(in.idempotent))
		})
		if err != nil {
			return out, withoutParamsPrefix(err)
		}
		if sent.Status != metering.Succeeded {
			return out, faultOf(sent)
		}
		out.CommandID = sent.ID
		err = json.Unmarshal(sent.Result, &out.Result)
		return out, err
	})
}

// withoutParamsPrefix corrects the field in a read's error. A read's parameters are not inside a params element.
func withoutParamsPrefix(err error) error {
	failure := metering.AsError(err)
	if failure.Field == "" {
		return err
	}
	failure.Field, failure.Message = strings.TrimPrefix(failure.Field, "params."), strings.TrimPrefix(failure.Message, "params.")
	return failure
}

func faultOf(c metering.Command) fault {
	cause := metering.Error{Code: metering.CodeConflict, Message: fmt.Sprintf("command %s was cancelled", c.ID)}
	switch {
	case !c.Status.Ended():
		cause = metering.Error{
			Code: metering.CodeUnavailable, Message: fmt.Sprintf("the server is stopping; command %s goes on, and GetCommand gives its result", c.ID),
		}
	case c.Status != metering.Cancelled && c.Error != nil:
		cause = metering.Error{
			Code: c.Error.Code, Message: fmt.Sprintf("command %s %s with %s: %s", c.ID, c.Status, c.Error.Code, c.Error.Message),
		}
	}
	return fault{error: &cause, code: receiverFault, command: c}
}
