package dispatch

import (
	"bytes"
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

// contactEvery is how often a long command brings its meter's last contact up to date.
const contactEvery = 10 * time.Second

// checkpoint stores a step, and looks for something more urgent.
func (a *attempt) checkpoint(ctx context.Context, progress command.Progress) error {
	ctx = context.WithoutCancel(ctx)
	saved, err := a.Store.SaveStep(ctx, a.hold.Lease, a.Work, store.Step{Result: progress.Result, Readings: progress.Readings, SameContact: a.sameContact(progress.Readings)})
	if err != nil {
		return err
	}
	if !saved {
		return command.ErrGiveWay
	}
	if progress.MidWrite || !a.mayBeOvertaken() {
		return nil
	}
	overtaken, err := a.Store.Overtaken(ctx, a.Command)
	if overtaken {
		return command.ErrGiveWay
	}
	return err
}

// sameContact spares steps that follow each other fast a change to the meter's record and its indexes.
func (a *attempt) sameContact(r metering.Readings) bool {
	if r.Contact == nil {
		return false
	}
	if r.Device == nil && r.Clock == nil && time.Since(a.contactAt) < a.paced(contactEvery) &&
		r.Contact.Serial == a.contact.Serial && bytes.Equal(r.Contact.Notes, a.contact.Notes) {
		return true
	}
	a.contact, a.contactAt = *r.Contact, time.Now()
	return false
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
