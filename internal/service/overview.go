package service

import (
	"context"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/report"
)

const (
	overviewExamples = 5
	overviewDays     = 30
	// largestLiveFleet is how many meters' indicators are worked out while someone waits.
	largestLiveFleet = 1000
)

// Overview is how the fleet stands.
type Overview struct {
	HasMeters bool
	// Indicators are the last month's, oldest first. They end with the present
	// ones in a small fleet, and in a large one with the last that were kept.
	Indicators []metering.Performance
	// Collection is the last scheduled collection. If there was none, it is the last one sent to a group.
	Collection *metering.Batch
	Faults     []metering.FaultGroup
	Workload   metering.Workload
}

// Overview gives how the fleet stands.
func (c Caller) Overview(ctx context.Context) (o Overview, err error) {
	meters, err := c.store.Fleet.CountMeters(ctx, largestLiveFleet+1)
	if o.HasMeters = meters > 0; err != nil || !o.HasMeters {
		return o, err
	}
	if o.Indicators, err = c.recentIndicators(ctx, meters <= largestLiveFleet); err != nil {
		return o, err
	}
	if batch, err := c.store.Queue.LastCollection(ctx, command.Collect.Name); err == nil {
		o.Collection = &batch
	} else if metering.CodeOf(err) != metering.CodeNotFound {
		return o, err
	}
	if o.Faults, err = c.store.Fleet.FaultGroups(ctx, overviewExamples); err != nil {
		return o, err
	}
	o.Workload, err = c.store.Queue.Workload(ctx, overviewExamples)
	return o, err
}

func (c Caller) recentIndicators(ctx context.Context, live bool) ([]metering.Performance, error) {
	first, last := report.TrendDays(metering.Range{From: c.now().AddDate(0, 0, -overviewDays), To: c.now()})
	kept, err := c.store.Reports.PerformanceDays(ctx, metering.AllMeters, first, last, metering.Paging{Limit: defaultPage})
	if err != nil || !live {
		return kept.Items, err
	}
	present, err := c.Performance(ctx, PerformanceQuery{})
	return append(kept.Items, present), err
}

// CurveExtents gives the load curves that are stored for a meter, the finest first.
func (c Caller) CurveExtents(ctx context.Context, meterID string) ([]metering.CurveExtent, error) {
	return c.store.Readings.CurveExtents(ctx, meterID)
}

// MeterZones gives the time zone of each of the meters that is on record.
func (c Caller) MeterZones(ctx context.Context, ids []string) (map[string]string, error) {
	return c.store.Fleet.MeterZones(ctx, ids)
}

// BareCommand is Command without a curve's intervals.
func (c Caller) BareCommand(ctx context.Context, id string) (metering.Command, error) {
	return c.store.Queue.Command(ctx, id)
}

// Discovery gives one discovery.
func (c Caller) Discovery(ctx context.Context, id int64) (metering.Discovery, error) {
	return c.store.Fleet.Discovery(ctx, id)
}
