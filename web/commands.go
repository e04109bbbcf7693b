package web

import (
	"headend/internal/command"
	"headend/internal/metering"
)

var commandStatuses = []metering.Status{
	metering.Succeeded, metering.Failed, metering.Expired, metering.Cancelled, metering.Running, metering.Queued,
}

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

// maySend reports whether the user's role may send, cancel or retry a type of command.
func (req *pageRequest) maySend(typeName string) bool {
	return req.caller.Actor().Role.Includes(command.TypeOf(typeName).Role)
}

func listCommands(req *pageRequest, batch string) (data commandsPage, err error) {
	filter := metering.CommandFilter{
		Meter: req.value("meter"), Batch: batch, Type: req.value("type"), RequestedBy: req.value("requested_by"),
		Status: metering.Status(req.value("status")), ErrorCode: metering.Code(req.value("error_code")),
	}
	if batch != "" && filter.Status == auditMatches {
		filter.Type, filter.Status, filter.OmitDiffering = command.AuditTariff.Name, metering.Succeeded, true
	}
	f := formReader{pageRequest: req}
	span := f.days()
	if f.err != nil {
		return data, f.err
	}
	found, err := req.caller.Commands(req.ctx, filter, span, req.paging())
	if err != nil {
		return data, err
	}
	var meters []string
	for _, c := range found.Items {
		meters = append(meters, c.Meter)
	}
	zones, err := req.caller.MeterZones(req.ctx, meters)
	for _, c := range found.Items {
		data.Rows, data.Live = append(data.Rows, commandRow{c, zones[c.Meter]}), data.Live || !c.Status.Ended()
	}
	data.Next = found.Next
	return data, err
}

func showCommands(req *pageRequest) error {
	data, err := listCommands(req, "")
	data.Types = req.locale.typeOptions(command.Types())
	data.Statuses = optionsOf(req.locale, commandStatuses...)
	data.Causes = append(optionsOf(req.locale, meterFaults...),
		optionsOf(req.locale, metering.CodeNotVerified, metering.CodeDeadline)...)
	return req.renderChecked("commands", data, err)
}
