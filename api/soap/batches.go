package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

type counts struct{ Queued, Running, Succeeded, Failed, Expired, Cancelled int }

func countsOf(n map[metering.Status]int) counts {
	return counts{n[metering.Queued], n[metering.Running], n[metering.Succeeded], n[metering.Failed], n[metering.Expired],
		n[metering.Cancelled]}
}

var batchTypes = []schema.Declaration{
	schema.Record[metering.Batch]("Batch", "The commands made by sending one request to a group.", `
		id
		groupId=Group
		meterId=Meter        For a schedule's single meter.
		scheduleId=Schedule
		retryOf              The batch whose failures it repeats.
		type:CommandType
		params:Params
		timeoutSeconds
		requestedBy
		createdAt
		notBefore
		window
		total
		counts
		done
		rollout              Set when the batch programs meters.
		+audit               Set when the batch audits tariffs.`),
	schema.Record[metering.Rollout]("Rollout", "How a batch that programs meters is let out in stages.", `
		first
		maxFailurePercent
		stage    first, rest, halted, finished or cancelled.
		waiting  Meters that have not been started.
		reason   Why it is halted.`),
	schema.Via("Counts", "How many of a batch's commands have each status.", countsOf),
	schema.Part[service.BatchRequest](`
		type:CommandType
		params:Params
		timeoutSeconds  From each command's start: six hours by default, and at most seven days.
		notBefore       When to start, if not now.
		window?         The time over which the lines are started, such as 30m.
		rollout         For program, which goes in stages whether or not this is given.`),
	schema.Record[metering.RolloutOptions]("RolloutOptions", "How a group is to be programmed.", `
		first              How many meters go before the rest.
		maxFailurePercent  The share of the meters started that may fail or expire before the rollout halts.`),
	pageOf[metering.Batch]("batch"),
	schema.Record[metering.AuditCounts]("AuditCounts", "How the meters of a batch of audits came out.", `
		match
		differ
		notAudited  Meters whose command has not succeeded, or not yet.`),
	schema.Record[metering.DifferingMeter]("DifferingMeter", "A meter whose tariff differs from the template.", `
		meterId=Meter
		commandId=Command  The audit, whose result has the first hours that differ.
		inUse              False if the meter does not use that contract.
		hours
		hoursDiffering`),
	pageOf[metering.DifferingMeter]("differingMeter"),
}

type ofBatch struct{ BatchID string }

type groupCommand struct {
	ofGroup
	service.BatchRequest
	idempotent
}

type batchQuery struct {
	GroupID    string `xsd:"?"`
	ScheduleID string `xsd:"?"`
	paging
}

type batchRetry struct {
	ofBatch
	idempotent
}

type auditQuery struct {
	ofBatch
	paging
}

// batchAudit has the counts of an audit for both versions. At /soap, Batch cannot gain them.
type batchAudit struct {
	Done  bool `doc:"Until the batch is done, the counts and the list may grow."`
	Total int
	metering.AuditCounts
	metering.Page[metering.DifferingMeter]
}

func getBatchAudit(c call, in auditQuery) (batchAudit, error) {
	batch, err := c.BatchAudit(c.ctx, in.BatchID)
	if err != nil {
		return batchAudit{}, err
	}
	page, err := c.DifferingMeters(c.ctx, in.BatchID, in.page())
	return batchAudit{Done: batch.Done, Total: batch.Total, AuditCounts: *batch.Audit, Page: page}, err
}

var batchOperations = []operation{
	define("SendBatch", "Sends a command of any type to every meter of a group, now or later, and gives the batch with its id (operator; admin to write).",
		func(c call, in groupCommand) (metering.Batch, error) {
			return c.SendToGroup(c.ctx, in.GroupID, in.BatchRequest, c.key(in.idempotent))
		}),
	define("GetBatch", "Gives a batch, with its counts. ListCommands gives its commands.",
		func(c call, in ofBatch) (metering.Batch, error) {
			return c.Batch(c.ctx, in.BatchID)
		}),
	define("GetBatchAudit", "Says how many meters of a batch of audit_tariff match, and lists those that differ, by id.",
		getBatchAudit),
	define("ListBatches", "Lists the batches, newest first.", func(c call, in batchQuery) (metering.Page[metering.Batch], error) {
		return c.Batches(c.ctx, in.GroupID, in.ScheduleID, in.page())
	}),
	define("CancelBatch", "Ends the batch's commands that have not ended.", func(c call, in ofBatch) (metering.Batch, error) {
		return c.CancelBatch(c.ctx, in.BatchID)
	}),
	define("ResumeBatch", "Lets a halted rollout go on (admin).", func(c call, in ofBatch) (metering.Batch, error) {
		return c.ResumeBatch(c.ctx, in.BatchID)
	}),
	define("RetryBatch", "Makes a new batch for the meters whose commands failed or expired.",
		func(c call, in batchRetry) (metering.Batch, error) {
			return c.RetryBatch(c.ctx, in.BatchID, c.key(in.idempotent))
		}),
}
