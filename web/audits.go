package web

import (
	"headend/internal/command"
	"headend/internal/metering"
)

// An audit succeeds whether or not the tariff matches, so the panel shows one of these in place of its status.
const (
	auditMatches metering.Status = "matches"
	auditDiffers metering.Status = "differs"
)

// Audited gives the result of an audit that has succeeded, and nil for any other command.
func (r commandRow) Audited() *command.AuditResult {
	if r.Status != metering.Succeeded {
		return nil
	}
	return command.ResultOf[command.AuditResult](r.Command)
}

// Outcome is the status to show.
func (r commandRow) Outcome() metering.Status {
	switch audit := r.Audited(); {
	case audit == nil:
		return r.Status
	case audit.Matches:
		return auditMatches
	}
	return auditDiffers
}

// countWith counts the batch's commands that are shown with the given status.
func (b batchProgress) countWith(status metering.Status) int {
	switch {
	case b.Audit == nil:
	case status == auditMatches:
		return b.Audit.Match
	case status == auditDiffers:
		return b.Audit.Differ
	case status == metering.Succeeded:
		return 0
	}
	return b.Counts[status]
}

// listDiffering gives the meters whose tariff differs, for the page of an audit's batch. The status "differs" pages
// through all of them. With no status chosen, the first few are shown above the commands.
func listDiffering(req *pageRequest, batch metering.Batch) (page metering.Page[metering.DifferingMeter], err error) {
	switch status := metering.Status(req.value("status")); {
	case status == auditDiffers:
		return req.caller.DifferingMeters(req.ctx, batch.ID, req.paging())
	case status == "" && batch.Audit != nil && req.value("cursor") == "":
		return req.caller.DifferingMeters(req.ctx, batch.ID, metering.Paging{Limit: pageSize})
	}
	return page, nil
}
