package service

import (
	"context"

	"headend/internal/metering"
	"headend/internal/report"
)

func (c Caller) reporter() report.Reporter { return report.Reporter{Store: c.store, Now: c.now()} }

// pageOfRows gives a page of a report, unless making it failed.
func pageOfRows[Row any](rows report.Rows[Row], paging metering.Paging, err error) (metering.Page[Row], error) {
	if err == nil {
		paging, err = checkPaging(paging, defaultPage, largestPage)
	}
	if err != nil {
		return metering.Page[Row]{}, err
	}
	return rows.Page(paging)
}

// Gaps lists the missing intervals, merged into ranges, each justified or not.
func (c Caller) Gaps(ctx context.Context, query report.GapQuery, paging metering.Paging) (metering.Page[report.Gap], error) {
	rows, err := c.reporter().Gaps(ctx, query)
	return pageOfRows(rows, paging, err)
}

// Interruptions lists the losses of supply and of phases in the meters' logs.
func (c Caller) Interruptions(ctx context.Context, selection report.Selection, paging metering.Paging) (metering.Page[report.Interruption], error) {
	rows, err := c.reporter().Interruptions(ctx, selection)
	return pageOfRows(rows, paging, err)
}

// PowerQuality lists each meter's counts and durations of interruptions.
func (c Caller) PowerQuality(ctx context.Context, selection report.Selection, paging metering.Paging) (metering.Page[report.PowerQuality], error) {
	rows, err := c.reporter().PowerQuality(ctx, selection)
	return pageOfRows(rows, paging, err)
}
