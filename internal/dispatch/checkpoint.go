package dispatch

import (
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/ingest"
	"headend/internal/store"
)

// checkpoint stores a step. It tells the command to give way if it was cancelled, or if an urgent command is waiting.
func (a *attempt) checkpoint(ctx context.Context, progress command.Progress) error {
	ctx = context.WithoutCancel(ctx)
	saved, err := a.saveStep(ctx, progress, nil)
	if err != nil {
		return err
	}
	if !saved {
		return command.ErrGiveWay
	}
	if progress.MidWrite || !a.shouldCheckForUrgent() {
		return nil
	}
	urgentWaiting, err := a.Store.Queue.UrgentWaiting(ctx, a.Command)
	if urgentWaiting {
		return command.ErrGiveWay
	}
	return err
}

// shouldCheckForUrgent saves fast steps a query each. It is true if this node has queued work for the line, and
// otherwise once in each pollEvery.
func (a *attempt) shouldCheckForUrgent() bool {
	select {
	case <-a.woken:
	default:
		if time.Since(a.urgentCheckedAt) < a.paced(pollEvery) {
			return false
		}
	}
	a.urgentCheckedAt = time.Now()
	return true
}

// saveStep stores a step and its readings in one transaction.
func (a *attempt) saveStep(ctx context.Context, progress command.Progress, stop *store.Stop) (saved bool, err error) {
	save := func(tx *store.Tx) error {
		if err := ingest.SaveAccess(tx, a.Command, progress.Readings.Access); err != nil {
			return err
		}
		if err := tx.ReplaceDiscoveries(a.lease.LineID, progress.Readings); err != nil {
			return err
		}
		return ingest.Save(tx, a.Meter, progress.Readings)
	}
	return a.Store.Queue.SaveStep(ctx, a.lease.Lease, a.Work, store.Step{Result: progress.Result, Save: save, Stop: stop})
}

// saveLateResult keeps the outcome of a write whose command was cancelled or expired while it ran.
func (a *attempt) saveLateResult(ctx context.Context, progress command.Progress) error {
	save := func(tx *store.Tx) error { return ingest.SaveAccess(tx, a.Command, progress.Readings.Access) }
	return a.Store.Queue.SaveLateResult(ctx, a.lease.Lease, a.Command, store.Step{Result: progress.Result, Save: save})
}
