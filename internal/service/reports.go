package service

import (
	"context"
	"time"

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
func (c Caller) Interruptions(
	ctx context.Context, selection report.Selection, paging metering.Paging,
) (metering.Page[report.Interruption], error) {
	rows, err := c.reporter().Interruptions(ctx, selection)
	return pageOfRows(rows, paging, err)
}

// PowerQuality lists each meter's counts and durations of interruptions.
func (c Caller) PowerQuality(
	ctx context.Context, selection report.Selection, paging metering.Paging,
) (metering.Page[report.PowerQuality], error) {
	rows, err := c.reporter().PowerQuality(ctx, selection)
	return pageOfRows(rows, paging, err)
}

// LineUsage lists each line's calls, minutes, bytes and failures.
func (c Caller) LineUsage(ctx context.Context, span metering.Span, paging metering.Paging) (metering.Page[metering.LineUsage], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.LineUsage], err error) {
		zone := metering.MustZone(metering.DefaultZone)
		now := c.now().In(zone)
		r, err := span.In(zone, metering.Range{From: usageStart(span, now), To: now})
		if err != nil {
			return page, err
		}
		return c.store.Reports.LineUsage(ctx, r, paging)
	})
}

// usageStart is the start of the month in which a span ends, as carriers bill by the month.
func usageStart(span metering.Span, now time.Time) time.Time {
	if given, err := span.To.In(now.Location()); err == nil {
		now = given
	}
	last := now.Add(-time.Nanosecond)
	return metering.DateOf(last).AddDays(1 - last.Day()).Start(now.Location())
}

// EnergyQuery asks for totals of energy.
type EnergyQuery struct {
	report.Selection
	By     string
	Period metering.Period
	// Tariff names a template, whose calendar stands in for each meter's own Contract.
	Tariff   string
	Contract int
}

// Energy adds up a meter's or a group's intervals.
func (c Caller) Energy(ctx context.Context, query EnergyQuery) (report.Energy, error) {
	resolved := report.EnergyQuery{Selection: query.Selection, By: query.By, Period: query.Period, Contract: query.Contract}
	if query.Tariff != "" {
		template, err := c.TariffTemplate(ctx, query.Tariff)
		if err != nil {
			return report.Energy{}, invalidIfNotFound("tariff", err)
		}
		resolved.Tariff = new(template.Tariff())
	}
	return c.reporter().Energy(ctx, resolved)
}

// KeepTrend stores the day's indicators, once their hour has come.
func (s *Service) KeepTrend(ctx context.Context) error {
	return report.Reporter{Store: s.Store, Now: s.Now()}.KeepTrend(ctx)
}
