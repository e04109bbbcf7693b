package web

import (
	"headend/internal/command"
	"headend/internal/metering"
	"headend/web/chart"
)

// A batch with more commands than largestMixedBatch lists them one status at a time.
const largestMixedBatch = 1000

// batchProgress is a batch, with what its bar and its counts show.
type batchProgress struct{ metering.Batch }

// IsDryRun reports whether the batch only asks what its type would change.
func (b batchProgress) IsDryRun() bool { return command.IsDryRun(b.CheckedRequest) }

type statusCount struct {
	Status metering.Status
	Count  int
	// X and Width place the status in the progress bar.
	X, Width chart.Percent
}

// Statuses counts the batch's commands by status, and leaves out the statuses that no command has.
func (b batchProgress) Statuses() (counts []statusCount) {
	var x chart.Percent
	for _, status := range append([]metering.Status{auditMatches, auditDiffers}, commandStatuses...) {
		if count := b.countWith(status); count > 0 {
			width := 100 * chart.Percent(count) / chart.Percent(b.Total)
			counts, x = append(counts, statusCount{status, count, x, width}), x+width
		}
	}
	return counts
}

// Ended counts the commands that are neither queued nor running.
func (b batchProgress) Ended() int {
	return b.Total - b.Counts[metering.Queued] - b.Counts[metering.Running]
}

// Failures counts what a retry would repeat.
func (b batchProgress) Failures() int { return b.Counts[metering.Failed] + b.Counts[metering.Expired] }

// Large reports whether to list the batch's commands one status at a time.
func (b batchProgress) Large() bool { return b.Total > largestMixedBatch }

// defaultStatus gives the status that a large batch's page opens on, which is the one that most needs attention.
func (b batchProgress) defaultStatus() metering.Status {
	for _, status := range []metering.Status{
		auditDiffers, metering.Failed, metering.Expired, metering.Running, metering.Queued, metering.Cancelled, auditMatches,
	} {
		if b.countWith(status) > 0 {
			return status
		}
	}
	return metering.Succeeded
}

type batchesPage struct {
	metering.Page[batchProgress]
	Live bool
}

func showBatches(req *pageRequest) error {
	found, err := req.caller.Batches(req.ctx, req.value("group"), req.value("schedule"), req.paging())
	if err != nil {
		return err
	}
	var data batchesPage
	for _, batch := range found.Items {
		data.Items, data.Live = append(data.Items, batchProgress{batch}), data.Live || !batch.Done
	}
	data.Next = found.Next
	return req.render("batches", data)
}

type batchPage struct {
	Batch batchProgress
	commandsPage
	Differing metering.Page[metering.DifferingMeter]
	MaySend   bool
}

func showBatch(req *pageRequest) error {
	batch, err := req.caller.Batch(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	progress := batchProgress{batch}
	if progress.Large() && req.value("status") == "" {
		req.r.Form.Set("status", string(progress.defaultStatus()))
	}
	data := batchPage{Batch: progress, MaySend: req.maySend(batch.Type)}
	data.Differing, err = listDiffering(req, batch)
	if err == nil && metering.Status(req.value("status")) != auditDiffers {
		data.commandsPage, err = listCommands(req, batch.ID)
	}
	if err != nil {
		return err
	}
	return req.render("batch", data)
}

func cancelBatch(req *pageRequest) error {
	batch, err := req.caller.CancelBatch(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/batches/"+batch.ID, req.locale.T("Cancelled. What was already read is kept."))
}

func retryBatch(req *pageRequest) error {
	batch, err := req.caller.RetryBatch(req.ctx, req.pathID(), "")
	if err != nil {
		return err
	}
	return req.redirect("/batches/"+batch.ID, "")
}
