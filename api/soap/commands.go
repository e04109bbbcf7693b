package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
)

const commandElements = `
	id
	meterId=Meter
	lineId
	batchId=Batch
	type:CommandType
	params:Params
	urgent
	status
	attempts
	requestedBy
	createdAt
	notBefore
	deadline
	startedAt
	endedAt
	result:Result  It grows as steps are stored, so a command that did not succeed may have one.
	error   The cause of the last attempt's failure.`

var commandTypes = []schema.Declaration{
	schema.Enum("Status", "Where a command is in its life. All but the first two are final.",
		metering.Queued, metering.Running, metering.Succeeded, metering.Failed, metering.Expired, metering.Cancelled),
	schema.Record[metering.Request]("CommandRequest", "A command as it is asked for.", `
		type:CommandType
		params:Params
		timeoutSeconds  From notBefore or from now: by default 120 for one meter, and six hours otherwise. At most seven days.
		notBefore       When to start, if not now.`),
	schema.Record[command.CollectResult]("CollectResult", "What a collection asked for and got.", `
		from
		to
		curve
		billingPeriods   How many the meter sent, some of which the store may have had.
		events           Likewise.
		clock
		clockCorrection
		read             A part that the meter gave.
		refused
		skipped          A part that was not asked for, having been refused or read lately.`),
	schema.Record[command.ScanResult]("ScanResult", "What a scan has found so far.", `
		total    Link addresses to try.
		scanned
		found`),
	schema.Record[metering.Discovery]("Discovery", "An address that a scan has something to say about.", `
		id
		line
		linkAddress
		pointAddress
		finding        known, new, moved, swapped, silent or locked.
		serial
		meterId=Meter  The meter on record that this is about.
		seenAt`),
	schema.Part[service.RevertRequest]("dryRun?\ntimeoutSeconds?"),
	pageOf[metering.Command]("command"),
}

type waitOption struct {
	Wait bool `xsd:"?" doc:"Answer once the command has ended, however it ended."`
}

type ofCommand struct{ CommandID string }

type meterCommand struct {
	ofMeter
	metering.Request
	waitOption
	idempotent
}

type lineScan struct {
	Line string `doc:"A line's address, which need not be on record."`
	metering.Request
	waitOption
	idempotent
}

type awaitedCommand struct {
	ofCommand
	waitOption
}

type revertRequest struct {
	ofCommand
	service.RevertRequest
	waitOption
	idempotent
}

type commandQuery struct {
	MeterID     string          `xsd:"?"`
	BatchID     string          `xsd:"?"`
	Type        commandType     `xsd:"?"`
	Status      metering.Status `xsd:"?"`
	ErrorCode   metering.Code   `xsd:"?"`
	RequestedBy string          `xsd:"?"`
	metering.Span
	paging
}

var commandOperations = []operation{
	define("SendCommand", "Sends a command of any type to one meter, now or later, and gives it with its id (operator; admin to write).",
		func(c call, in meterCommand) (metering.Command, error) {
			return c.awaitIf(in.waitOption,
				func() (metering.Command, error) { return c.Send(c.ctx, in.MeterID, in.Request, c.key(in.idempotent)) })
		}),
	define("ScanLine", "Sends a command of the type scan to a line (admin).",
		func(c call, in lineScan) (metering.Command, error) {
			if command.TypeOf(in.Type).Access != command.WholeLine {
				return metering.Command{}, metering.Invalid("type", "a line takes only scan; use SendCommand for the others")
			}
			return c.awaitIf(in.waitOption,
				func() (metering.Command, error) { return c.Scan(c.ctx, in.Line, in.Request, c.key(in.idempotent)) })
		}),
	define("GetCommand", "Gives a command's status and result.", func(c call, in awaitedCommand) (metering.Command, error) {
		return c.awaitIf(in.waitOption, func() (metering.Command, error) { return c.Command(c.ctx, in.CommandID) })
	}),
	define("CancelCommand", "Ends a command at once. It takes the role that the command did.",
		func(c call, in ofCommand) (metering.Command, error) {
			return c.Cancel(c.ctx, in.CommandID)
		}),
	define("RevertCommand", "Sends a program command that gives the settings which another one changed their earlier values (admin).",
		func(c call, in revertRequest) (metering.Command, error) {
			return c.awaitIf(in.waitOption, func() (metering.Command, error) {
				return c.Revert(c.ctx, in.CommandID, in.RevertRequest, c.key(in.idempotent))
			})
		}),
	define("ListCommands", "Lists the history, newest first. The range holds the moment of acceptance.",
		func(c call, in commandQuery) (metering.Page[metering.Command], error) {
			return c.Commands(c.ctx, metering.CommandFilter{
				Meter: in.MeterID, Batch: in.BatchID, Type: string(in.Type), RequestedBy: in.RequestedBy, Status: in.Status, ErrorCode: in.ErrorCode,
			}, in.Span, in.page())
		}),
}

// awaitIf gives the command that send does. If a wait for it fails, the fault names it.
func (c call) awaitIf(asked waitOption, send func() (metering.Command, error)) (metering.Command, error) {
	if !asked.Wait {
		return send()
	}
	sent, err := c.SendAndAwait(c.ctx, send)
	if metering.CodeOf(err) == metering.CodeUnavailable {
		err = fault{error: err, code: receiverFault, command: sent}
	}
	return sent, err
}
