package report

import (
	"context"
	"time"

	"headend/internal/metering"
)

const (
	// trendHour is when a day's indicators are taken: the night's commands,
	// which have six hours, have ended by then even in the Canaries.
	trendHour = 8
	// mostTrendDaysMadeUp bounds how many missed days are worked out after a long stop.
	mostTrendDaysMadeUp = 31
	groupsAtOnce        = 1000
)

func trendTime(day metering.Date) time.Time {
	return time.Date(1970, time.January, 1+int(day), trendHour, 0, 0, 0, homeZone())
}

// KeepTrend stores every group's indicators for the days that have none yet. Each day's are worked out as of
// trendHour, so a late run or a second node gives the same figures.
func (r Reporter) KeepTrend(ctx context.Context) error {
	due := lastTrendDay(r.Now)
	last, err := r.Store.Reports.LastPerformanceDay(ctx)
	if last == 0 {
		last = due - 1
	}
	for day := max(last, due-mostTrendDaysMadeUp) + 1; day <= due && err == nil; day++ {
		err = r.keepTrendDay(ctx, day)
	}
	return err
}

func (r Reporter) keepTrendDay(ctx context.Context, day metering.Date) error {
	custom, err := r.loadFormulas(ctx)
	if err != nil {
		return err
	}
	at, fleet, states := trendTime(day), custom.newTally(), map[string]meterCompleteness{}
	for s, err := range r.completeness(ctx, completenessQuery{at: at, counted: custom.windows}, "") {
		if err != nil {
			return err
		}
		fleet.add(s)
		states[s.id] = s
	}
	for paging := (metering.Paging{Limit: groupsAtOnce}); ; {
		groups, err := r.Store.Fleet.Groups(ctx, paging)
		if err != nil {
			return err
		}
		var kept []metering.Performance
		for _, group := range groups.Items {
			if group.ID == metering.AllMeters {
				continue
			}
			t := custom.newTally()
			if err := r.tallyGroup(ctx, t, group.ID, states); err != nil {
				return err
			}
			kept = append(kept, t.performance(group.ID, at))
		}
		if paging.Cursor = groups.Next; groups.Next == "" {
			// The fleet's comes last, as it marks the day done.
			return r.Store.Reports.SavePerformance(ctx, day, append(kept, fleet.performance(metering.AllMeters, at)))
		}
		if err := r.Store.Reports.SavePerformance(ctx, day, kept); err != nil {
			return err
		}
	}
}

func (r Reporter) tallyGroup(ctx context.Context, t *tally, group string, states map[string]meterCompleteness) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	members, err := r.Store.Reports.MeterIDs(ctx, metering.Scope{Group: group})
	for _, id := range members {
		if s, installed := states[id]; installed {
			t.add(s)
		}
	}
	return err
}

// TrendDays gives the days whose indicators are taken within r.
func TrendDays(r metering.Range) (first, last metering.Date) {
	return lastTrendDay(r.From) + 1, lastTrendDay(r.To)
}

func lastTrendDay(t time.Time) metering.Date {
	day := metering.DateOf(t.In(homeZone()))
	if t.Before(trendTime(day)) {
		day--
	}
	return day
}
