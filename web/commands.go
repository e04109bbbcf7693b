package web

import (
	"headend/internal/command"
	"headend/internal/metering"
)

type commandsPage struct {
	Rows  []commandRow
	Next  string
	Types []option
	// Live says that some row may still change.
	Live bool
}

// commandRow is a command, with the zone of its meter.
type commandRow struct {
	metering.Command
	Zone string
}

// mayAsk reports whether to offer to send, stop or repeat a type of command.
func (v *visit) mayAsk(typeName string) bool {
	kind, err := command.Lookup(typeName)
	return err == nil && v.caller.Actor().Role.Includes(kind.Role)
}

func listCommands(v *visit, batch string) (data commandsPage, err error) {
	filter := metering.CommandFilter{
		Meter: v.value("meter"), Batch: batch, Type: v.value("type"), RequestedBy: v.value("requested_by"),
		Status: metering.Status(v.value("status")), ErrorCode: metering.Code(v.value("error_code")),
	}
	span := metering.Span{From: metering.Moment(v.value("from")), To: metering.Moment(v.value("to"))}
	if last, err := metering.ParseDate(v.value("to")); err == nil {
		span.To = metering.Moment(last.AddDays(1).String())
	}
	found, err := v.caller.Commands(v.ctx, filter, span, v.paging())
	if err != nil {
		return data, err
	}
	var meters []string
	for _, c := range found.Items {
		meters = append(meters, c.Meter)
	}
	zones, err := v.caller.MeterZones(v.ctx, meters)
	for _, c := range found.Items {
		data.Rows, data.Live = append(data.Rows, commandRow{c, zones[c.Meter]}), data.Live || !c.Status.Ended()
	}
	data.Next = found.Next
	return data, err
}

func showCommands(v *visit) error {
	data, err := listCommands(v, v.value("batch"))
	for _, kind := range command.Types() {
		data.Types = append(data.Types, option{kind.Name, v.locale.Word(kind.Name)})
	}
	if err != nil {
		return v.renderFailure("commands", data, err)
	}
	return v.render("commands", data)
}
