package web

import (
	"headend/internal/command"
	"headend/internal/metering"
)

var commandStatuses = []metering.Status{metering.Succeeded, metering.Failed, metering.Expired, metering.Cancelled, metering.Running, metering.Queued}

type commandsPage struct {
	Rows                    []commandRow
	Next                    string
	Types, Statuses, Causes []option
	// Live says that some row may still change.
	Live bool
}

// commandRow is a command, with the zone of its meter.
type commandRow struct {
	metering.Command
	Zone string
}

// Kind gives what the command's type declares.
func (r commandRow) Kind() command.Type { return command.TypeOf(r.Type) }

// IsDryRun reports whether the command only asks what its type would change.
func (r commandRow) IsDryRun() bool { return command.IsDryRun(r.CheckedRequest) }

// mayAsk reports whether to offer to send, stop or repeat a type of command.
func (v *visit) mayAsk(typeName string) bool {
	return v.caller.Actor().Role.Includes(command.TypeOf(typeName).Role)
}

func listCommands(v *visit, batch string) (data commandsPage, err error) {
	filter := metering.CommandFilter{
		Meter: v.value("meter"), Batch: batch, Type: v.value("type"), RequestedBy: v.value("requested_by"),
		Status: metering.Status(v.value("status")), ErrorCode: metering.Code(v.value("error_code")),
	}
	if batch != "" && filter.Status == auditMatches {
		filter.Type, filter.Status, filter.OmitDiffering = command.AuditTariff.Name, metering.Succeeded, true
	}
	f := formReader{visit: v}
	span := f.days()
	if f.err != nil {
		return data, f.err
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
	data, err := listCommands(v, "")
	data.Types = v.locale.typeOptions(command.Types())
	data.Statuses = optionsOf(v.locale, commandStatuses...)
	data.Causes = append(optionsOf(v.locale, meterFaults...), optionsOf(v.locale, metering.CodeNotVerified, metering.CodeDeadline)...)
	return v.renderChecked("commands", data, err)
}
