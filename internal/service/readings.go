package service

import (
	"cmp"
	"context"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/store"
)

const (
	defaultIntervalPage = 5_000
	largestIntervalPage = 100_000
)

// Intervals gives a page of a stored curve. It also serves a meter that has been deleted.
func (c Caller) Intervals(
	ctx context.Context, meterID string, curve metering.Curve, span metering.Span, paging metering.Paging,
) (page metering.IntervalPage, err error) {
	if !curve.Period.IsCurve() && curve.Period != metering.Daily {
		return page, metering.Invalid("period", "use 5, 15, 30 or 60 minutes")
	}
	if paging, err = checkPaging(paging, defaultIntervalPage, largestIntervalPage); err != nil {
		return page, err
	}
	meter, r, err := c.meterAndRange(ctx, meterID, span)
	if err == nil {
		err = curve.Kind.Check()
	}
	if err == nil {
		page.Page, r, err = c.intervals(ctx, meter, curve, r, paging)
	}
	if err != nil {
		return page, err
	}
	page.Units, page.Missing = metering.ChannelsOf(page.Items), metering.Ranges{}
	// With no from, nothing before the first stored interval counts as missing. Nor does anything in the future.
	if span.From == "" && paging.Cursor == "" {
		if len(page.Items) == 0 {
			return page, nil
		}
		r.From = page.Items[0].End
	}
	r.To = metering.Earlier(r.To, c.now().In(meter.Zone()))
	page.Missing = append(page.Missing, curve.Period.Missing(r, page.Items)...)
	return page, nil
}

// intervals reserves the memory of a page before it reads one.
func (c Caller) intervals(
	ctx context.Context, meter metering.Meter, curve metering.Curve, r metering.Range, paging metering.Paging,
) (page metering.Page[metering.Interval], read metering.Range, err error) {
	if err := limit.ReserveReply(ctx, int64(min(paging.Limit, curve.Period.Count(r)))*intervalMemory); err != nil {
		return page, r, err
	}
	return c.store.Readings.Intervals(ctx, meter, curve, r, paging)
}

func (c Caller) meterAndRange(ctx context.Context, meterID string, span metering.Span) (metering.Meter, metering.Range, error) {
	meter, err := c.store.Fleet.Meter(ctx, meterID)
	if err != nil {
		return meter, metering.Range{}, err
	}
	r, err := rangeOf(span, meter.Zone())
	return meter, r, err
}

// pageOfMeter pages through one kind of a meter's readings in a range.
func pageOfMeter[T any](ctx context.Context, c Caller, meterID string, span metering.Span, paging metering.Paging,
	list func(metering.Meter, metering.Range, metering.Paging) (metering.Page[T], error),
) (metering.Page[T], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[T], error) {
		meter, r, err := c.meterAndRange(ctx, meterID, span)
		if err != nil {
			return metering.Page[T]{}, err
		}
		return list(meter, r, paging)
	})
}

// Revisions lists the earlier values of a meter's intervals that have been replaced.
func (c Caller) Revisions(
	ctx context.Context, meterID string, span metering.Span, paging metering.Paging,
) (metering.Page[metering.Revision], error) {
	return pageOfMeter(ctx, c, meterID, span, paging, func(meter metering.Meter, r metering.Range, paging metering.Paging) (metering.Page[metering.Revision], error) {
		return c.store.Readings.Revisions(ctx, meter, r, paging)
	})
}

// RecordQuery picks billing periods or events.
type RecordQuery struct {
	Span metering.Span
	// Number is a contract or an event record; zero matches any.
	Number   int
	Replaced bool
}

func (q RecordQuery) in(r metering.Range) metering.RecordFilter {
	return metering.RecordFilter{Range: r, Number: q.Number, Replaced: q.Replaced}
}

// Billing lists a meter's stored billing periods.
func (c Caller) Billing(
	ctx context.Context, meterID string, query RecordQuery, paging metering.Paging,
) (metering.Page[metering.StoredBilling], error) {
	return pageOfMeter(ctx, c, meterID, query.Span, paging, func(_ metering.Meter, r metering.Range, paging metering.Paging) (metering.Page[metering.StoredBilling], error) {
		return c.store.Readings.Billing(ctx, meterID, query.in(r), paging)
	})
}

// Events lists a meter's stored events.
func (c Caller) Events(
	ctx context.Context, meterID string, query RecordQuery, paging metering.Paging,
) (metering.Page[metering.StoredEvent], error) {
	return pageOfMeter(ctx, c, meterID, query.Span, paging, func(_ metering.Meter, r metering.Range, paging metering.Paging) (metering.Page[metering.StoredEvent], error) {
		return c.store.Readings.Events(ctx, meterID, query.in(r), paging)
	})
}

// Snapshots lists a meter's snapshots of one kind, newest first.
func (c Caller) Snapshots(
	ctx context.Context, meterID string, kind metering.SnapshotKind, paging metering.Paging,
) (metering.Page[metering.Snapshot], error) {
	return pageOfMeter(ctx, c, meterID, metering.Span{}, paging, func(_ metering.Meter, _ metering.Range, paging metering.Paging) (metering.Page[metering.Snapshot], error) {
		return c.store.Readings.Snapshots(ctx, meterID, kind, paging)
	})
}

// LatestSnapshot gives the last snapshot of one kind.
func (c Caller) LatestSnapshot(ctx context.Context, meterID string, kind metering.SnapshotKind) (metering.Snapshot, error) {
	page, err := c.Snapshots(ctx, meterID, kind, metering.Paging{Limit: 1})
	if len(page.Items) == 0 {
		return metering.Snapshot{}, cmp.Or(err,
			metering.Errorf(metering.CodeNotFound, "nothing of that kind is stored for meter %q; send it read_%s first", meterID, kind))
	}
	return page.Items[0], err
}

// Changes gives what was stored, revised or withdrawn after a cursor, for the whole fleet.
func (c Caller) Changes(ctx context.Context, paging metering.Paging) (metering.ChangePage, error) {
	paging, err := checkPaging(paging, defaultPage, largestPage)
	if err == nil {
		// Each change may be a day of quarter-hours.
		const quarters = 96
		err = limit.ReserveReply(ctx, int64(min(paging.Limit*quarters, store.MostIntervalsInAPageOfDays))*intervalMemory)
	}
	if err != nil {
		return metering.ChangePage{}, err
	}
	return c.store.Readings.Changes(ctx, paging)
}
