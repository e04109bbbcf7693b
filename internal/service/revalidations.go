package service

import (
	"cmp"
	"context"
	"time"

	"headend/internal/ingest"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

const (
	// revalidationSlice is how long a node works on a revalidation before it stores its progress.
	revalidationSlice = 5 * time.Second
	// revalidationClaim is how long a revalidation waits for a node that has died during a turn.
	revalidationClaim = 2 * time.Minute
	// metersFetched is how many meters of a revalidation are listed at once.
	metersFetched = 100
)

// Revalidate runs validation again over stored readings. It works for one revalidationSlice before it returns, which
// finishes a small job. A larger one goes on in the background.
func (c Caller) Revalidate(ctx context.Context, in metering.RevalidationInput) (started metering.Revalidation, err error) {
	err = cmp.Or(c.requireRole(metering.Operator, "validating again"),
		invalidField("meter", metering.CheckName(in.Meter)), invalidField("group", metering.CheckName(in.Group)))
	if err != nil {
		return started, err
	}
	if in.Scope == (metering.Scope{}) {
		return started, metering.Invalid("group", "give a meter or a group; the group all has every meter")
	}
	usual, err := c.reporter().Check(ctx, report.Selection{Scope: in.Scope})
	if err == nil {
		_, err = rangeOf(in.Span, usual.From.Location())
	}
	if err == nil && in.Reread {
		err = c.checkQueueLimit(ctx, false, store.IdempotencyKey{})
	}
	if err != nil {
		return started, err
	}
	asked := metering.Revalidation{RevalidationInput: in, RequestedBy: c.actor.Name, CreatedAt: c.now()}
	claim, err := c.store.Readings.AddRevalidation(ctx, asked, c.now().Add(revalidationClaim))
	if err != nil {
		return started, err
	}
	err = c.service.revalidateSlice(ctx, claim)
	return claim.Revalidation, err
}

// Revalidation gives one revalidation.
func (c Caller) Revalidation(ctx context.Context, id string) (metering.Revalidation, error) {
	return c.store.Readings.Revalidation(ctx, id)
}

// Revalidations lists them, newest first.
func (c Caller) Revalidations(ctx context.Context, paging metering.Paging) (metering.Page[metering.Revalidation], error) {
	return paged(ctx, paging, c.store.Readings.Revalidations)
}

// ContinueRevalidations works on those that have not ended, and that no other node is working on.
func (s *Service) ContinueRevalidations(ctx context.Context) error {
	for ctx.Err() == nil {
		claim, err := s.Store.Readings.ClaimRevalidation(ctx, s.Now().Add(revalidationClaim))
		if err != nil || claim == nil {
			return err
		}
		if err := s.revalidateSlice(ctx, claim); err != nil {
			return err
		}
	}
	return nil
}

// revalidateSlice works for up to revalidationSlice, and stores the progress. After an outage or a shutdown, the job
// goes on later from the same meter. Any other error ends it.
func (s *Service) revalidateSlice(ctx context.Context, claim *store.RevalidationClaim) error {
	finished, err := s.revalidateMeters(ctx, claim, time.Now().Add(revalidationSlice))
	temporary := ctx.Err() != nil || metering.CodeOf(sqldb.NameOutage(err)) == metering.CodeUnavailable
	if finished || err != nil && !temporary {
		claim.Done, claim.EndedAt, claim.Error, err = true, s.Now().UTC().Truncate(time.Millisecond), metering.AsError(err), nil
	}
	return cmp.Or(s.Store.Readings.ReleaseRevalidation(context.WithoutCancel(ctx), claim), err)
}

func (s *Service) revalidateMeters(ctx context.Context, claim *store.RevalidationClaim, until time.Time) (finished bool, err error) {
	var rereadBy string
	if claim.Reread {
		rereadBy = claim.RequestedBy
	}
	for meters, err := range s.Store.Reports.WalkMeters(ctx, claim.Scope, claim.LastMeter, metersFetched) {
		if err != nil {
			return false, err
		}
		for _, meter := range meters {
			if meter.ID == claim.LastMeter {
				continue
			}
			during, err := rangeOf(claim.Span, meter.Zone())
			if err != nil {
				return false, err
			}
			counts, err := ingest.Revalidate(ctx, s.Store, meter.ID, during, rereadBy)
			// A meter may have been purged since it was listed.
			if err != nil && metering.CodeOf(err) != metering.CodeNotFound {
				return false, metering.Wrapf(err, "meter %s", meter.ID)
			}
			claim.RevalidationCounts, claim.LastMeter = claim.Plus(counts), meter.ID
			if claim.Meter == "" && time.Now().After(until) {
				return false, nil
			}
		}
	}
	return true, nil
}
