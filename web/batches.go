package web

import (
	"headend/internal/command"
	"headend/internal/metering"
	"headend/web/chart"
)

// largestMixedBatch is the most commands that a batch lists with their statuses mixed.
const largestMixedBatch = 1000

// batchProgress is a batch, with what its bar and its counts show.
type batchProgress struct{ metering.Batch }

// IsDryRun reports whether the batch only asks what its type would change.
func (b batchProgress) IsDryRun() bool { return command.IsDryRun(b.CheckedRequest) }

type statusCount struct {
	Status metering.Status
	Count  int
	// X and Width place it in the bar.
	X, Width chart.Percent
}

// Statuses leaves out those that no command has.
func (b batchProgress) Statuses() (counts []statusCount) {
	var x chart.Percent
	for _, status := range append([]metering.Status{auditMatches, auditDiffers}, commandStatuses...) {
		if count := b.outcomes(status); count > 0 {
			width := 100 * chart.Percent(count) / chart.Percent(b.Total)
			counts, x = append(counts, statusCount{status, count, x, width}), x+width
		}
	}
	return counts
}

// Ended counts the commands that have.
func (b batchProgress) Ended() int {
	return b.Total - b.Counts[metering.Queued] - b.Counts[metering.Running]
}

// Failures counts what a retry would repeat.
func (b batchProgress) Failures() int { return b.Counts[metering.Failed] + b.Counts[metering.Expired] }

// Large reports whether to list its commands one status at a time.
func (b batchProgress) Large() bool { return b.Total > largestMixedBatch }

func (b batchProgress) mostPressing() metering.Status {
	for _, status := range []metering.Status{auditDiffers, metering.Failed, metering.Expired, metering.Running, metering.Queued, metering.Cancelled, auditMatches} {
		if b.outcomes(status) > 0 {
			return status
		}
	}
	return metering.Succeeded
}

type batchesPage struct {
	metering.Page[batchProgress]
	Live bool
}

func showBatches(v *visit) error {
	found, err := v.caller.Batches(v.ctx, v.value("group"), v.value("schedule"), v.paging())
	if err != nil {
		return err
	}
	var data batchesPage
	for _, batch := range found.Items {
		data.Items, data.Live = append(data.Items, batchProgress{batch}), data.Live || !batch.Done
	}
	data.Next = found.Next
	return v.render("batches", data)
}

type batchPage struct {
	Batch batchProgress
	commandsPage
	Differing metering.Page[metering.DifferingMeter]
	MayAsk    bool
}

func showBatch(v *visit) error {
	batch, err := v.caller.Batch(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	progress := batchProgress{batch}
	if progress.Large() && v.value("status") == "" {
		v.r.Form.Set("status", string(progress.mostPressing()))
	}
	data := batchPage{Batch: progress, MayAsk: v.mayAsk(batch.Type)}
	data.Differing, err = listDiffering(v, batch)
	if err == nil && metering.Status(v.value("status")) != auditDiffers {
		data.commandsPage, err = listCommands(v, batch.ID)
	}
	if err != nil {
		return err
	}
	return v.render("batch", data)
}

func cancelBatch(v *visit) error {
	batch, err := v.caller.CancelBatch(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/batches/"+batch.ID, v.locale.T("Cancelled. What was already read is kept."))
}

func retryBatch(v *visit) error {
	batch, err := v.caller.RetryBatch(v.ctx, v.pathID(), "")
	if err != nil {
		return err
	}
	return v.redirect("/batches/"+batch.ID, "")
}
