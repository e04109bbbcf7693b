package service

import (
	"context"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/store"
)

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
