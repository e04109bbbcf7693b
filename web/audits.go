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

// outcomes counts a batch's commands by the status to show.
func (b batchProgress) outcomes(status metering.Status) int {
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

// listDiffering gives the meters to list on the page of a batch: all of them under their own status,
// the first page above the commands where no status is chosen, and otherwise none.
func listDiffering(v *visit, batch metering.Batch) (page metering.Page[metering.DifferingMeter], err error) {
	switch status := metering.Status(v.value("status")); {
	case status == auditDiffers:
		return v.caller.DifferingMeters(v.ctx, batch.ID, v.paging())
	case status == "" && batch.Audit != nil && v.value("cursor") == "":
		return v.caller.DifferingMeters(v.ctx, batch.ID, metering.Paging{Limit: pageSize})
	}
	return page, nil
}
