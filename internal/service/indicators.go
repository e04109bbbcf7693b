package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
)

// mostIndicators bounds the work that every performance report does.
const mostIndicators = 50

// PerformanceQuery asks for a group's indicators. By default it is the fleet's, now.
type PerformanceQuery struct {
	Group string
	At    metering.Moment
}

func (c Caller) resolvePerformance(query PerformanceQuery) (group string, at time.Time, err error) {
	zone := metering.MustZone(metering.DefaultZone)
	if at = c.now().In(zone); query.At != "" {
		at, err = query.At.In(zone)
	}
	if err == nil && (at.Year() < 2000 || at.Year() >= 2200) {
		return "", at, metering.Invalid("at", "give a time from 2000 to 2199")
	}
	return cmp.Or(query.Group, metering.AllMeters), at, invalidField("at", err)
}

// Performance gives P24, P96, P30 and the users' own indicators.
func (c Caller) Performance(ctx context.Context, query PerformanceQuery) (metering.Performance, error) {
	group, at, err := c.resolvePerformance(query)
	if err != nil {
		return metering.Performance{}, err
	}
	return c.reporter().Performance(ctx, group, at)
}

// TermQuery asks for the meters behind a term. By default it is ni of p24.
type TermQuery struct {
	PerformanceQuery
	// Indicator is p24, p96, p30 or the id of a user's own.
	Indicator string
	// Term is ni, n, npf, np, available, n_full or missing.
	Term string
}

func (c Caller) termRows(ctx context.Context, query TermQuery) (rows report.Rows[report.MeterPerformance], err error) {
	group, at, err := c.resolvePerformance(query.PerformanceQuery)
	if err != nil {
		return rows, err
	}
	days := report.StandardDays(cmp.Or(query.Indicator, "p24"))
	if days == 0 {
		custom, err := c.store.Reports.Indicator(ctx, query.Indicator)
		if err != nil {
			return rows, invalidIfNotFound("indicator", err)
		}
		days = custom.Days
	}
	return c.reporter().PerformanceMeters(ctx, group, at, days, cmp.Or(query.Term, "ni"))
}

// PerformanceMeters lists the meters behind a term of an indicator.
func (c Caller) PerformanceMeters(
	ctx context.Context, query TermQuery, paging metering.Paging,
) (metering.Page[report.MeterPerformance], error) {
	rows, err := c.termRows(ctx, query)
	return pageOfRows(rows, paging, err)
}

// PerformanceHistory lists the indicators that were kept each day, oldest first.
func (c Caller) PerformanceHistory(
	ctx context.Context, group string, span metering.Span, paging metering.Paging,
) (metering.Page[metering.Performance], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (page metering.Page[metering.Performance], err error) {
		r, err := rangeOf(span, metering.MustZone(metering.DefaultZone))
		if err != nil {
			return page, err
		}
		group = cmp.Or(group, metering.AllMeters)
		first, last := report.TrendDays(r)
		// A deleted group's history stays.
		if page, err = c.store.Reports.PerformanceDays(ctx, group, first, last, paging); err == nil && len(page.Items) == 0 {
			err = c.groupExists(ctx, group)
		}
		return page, err
	})
}

// Indicator gives one of the users' own indicators.
func (c Caller) Indicator(ctx context.Context, id string) (metering.Indicator, error) {
	indicator, err := c.store.Reports.Indicator(ctx, id)
	if err != nil {
		return indicator, err
	}
	return report.WithError(indicator), nil
}

// Indicators lists the users' own indicators.
func (c Caller) Indicators(ctx context.Context, paging metering.Paging) (metering.Page[metering.Indicator], error) {
	page, err := paged(ctx, paging, c.store.Reports.Indicators)
	for i, indicator := range page.Items {
		page.Items[i] = report.WithError(indicator)
	}
	return page, err
}

// SaveIndicator adds or replaces an indicator, once its formula has been checked.
func (c Caller) SaveIndicator(ctx context.Context, in metering.Indicator) (saved metering.Indicator, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "indicator", in.ID, in.Formula)
	err = cmp.Or(c.requireRole(metering.Operator, "saving an indicator"), invalidField("id", metering.CheckID(in.ID)),
		invalidField("name", metering.CheckName(in.Name)))
	if err != nil {
		return in, false, err
	}
	if report.StandardDays(in.ID) != 0 {
		return in, false, metering.Invalid("id", "%s is a standard indicator; choose another id", in.ID)
	}
	if err := report.CheckIndicator(in); err != nil {
		return in, false, err
	}
	// A client may send back what it was given, with the formula corrected.
	in.Error = ""
	all, err := c.store.Reports.AllIndicators(ctx)
	if err != nil {
		return in, false, err
	}
	created = !slices.ContainsFunc(all, func(other metering.Indicator) bool { return other.ID == in.ID })
	if created && len(all) >= mostIndicators {
		return in, false, metering.Errorf(metering.CodeConflict, "there are %d indicators already; delete one first", len(all))
	}
	return in, created, c.store.Reports.SaveIndicator(ctx, in)
}

// DeleteIndicator removes an indicator. Its values stay in the history.
func (c Caller) DeleteIndicator(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "indicator", id)
	if err := c.requireRole(metering.Operator, "deleting an indicator"); err != nil {
		return err
	}
	return c.store.Reports.DeleteIndicator(ctx, id)
}
