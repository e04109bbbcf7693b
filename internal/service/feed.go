package service

import (
	"context"

	"headend/internal/metering"
)

// Changes gives what was stored, revised or withdrawn after a cursor, for the whole fleet.
func (c Caller) Changes(ctx context.Context, paging metering.Paging) (metering.ChangePage, error) {
	paging, err := checkPaging(paging, defaultPage, largestPage)
	if err == nil {
		err = reserveDays(ctx, paging)
	}
	if err != nil {
		return metering.ChangePage{}, err
	}
	return c.store.Changes(ctx, paging)
}
