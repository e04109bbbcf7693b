package dispatch

import (
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/ingest"
	"headend/internal/store"
)

// checkpoint stores a step, and looks for something more urgent.
func (a *attempt) checkpoint(ctx context.Context, progress command.Progress) error {
	ctx = context.WithoutCancel(ctx)
	saved, err := a.saveStep(ctx, store.Step{Result: progress.Result, Readings: progress.Readings})
	if err != nil {
		return err
	}
	if !saved {
		return command.ErrGiveWay
	}
	if progress.MidWrite || !a.mayBeOvertaken() {
		return nil
	}
	overtaken, err := a.Store.Queue.UrgentWaiting(ctx, a.Command)
	if overtaken {
		return command.ErrGiveWay
	}
	return err
}

// mayBeOvertaken spares steps that follow each other fast a query each. Work
// that this node queued is signalled, and another node's can wait a moment.
func (a *attempt) mayBeOvertaken() bool {
	select {
	case <-a.woken:
	default:
		if time.Since(a.lookedAt) < a.paced(pollEvery) {
			return false
		}
	}
	a.lookedAt = time.Now()
	return true
}

// saveStep stores a step and its readings in one transaction.
func (a *attempt) saveStep(ctx context.Context, step store.Step) (saved bool, err error) {
	return a.Store.Queue.SaveStep(ctx, a.hold.Lease, a.Work, step, func(tx *store.Tx) error {
		return ingest.Save(tx, a.Meter, step.Readings)
	})
}
