package service

import (
	"context"
	"sync"
	"time"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// Ready reports whether commands can be accepted, run, and their results stored.
func (s *Service) Ready(ctx context.Context) error {
	if err := s.Store.Check(ctx); err != nil || s.CheckQueues == nil {
		return err
	}
	return s.CheckQueues(ctx)
}

// NameOutage gives a code to the database's errors. A full or lost database becomes unavailable, and text that the
// database refused becomes invalid. Front ends pass every error through it.
func NameOutage(err error) error { return sqldb.NameOutage(sqldb.NameBadText(err)) }

// FleetMetrics gives the figures to alert on. In a large fleet they may be some seconds old.
func (s *Service) FleetMetrics(ctx context.Context) (metering.FleetMetrics, error) {
	return s.fleetMetrics.get(func() (metering.FleetMetrics, error) {
		v, err := s.Store.Reports.FleetMetrics(ctx)
		if err != nil || v.Meters == 0 {
			return v, err
		}
		recent, err := s.As(metering.Actor{Role: metering.Viewer}).recentIndicators(ctx, v.Meters <= largestLiveFleet)
		if len(recent) > 0 {
			v.Performance = &recent[len(recent)-1]
		}
		return v, err
	})
}

// A cached figure is reused for reuseFactor times as long as it took to work out. That bounds its share of a core,
// however often it is asked for.
const (
	reuseFactor  = 50
	longestReuse = time.Minute
)

// cached holds a figure that is slow to work out when there is much data.
type cached[T any] struct {
	mu    sync.Mutex
	value T
	until time.Time
}

func (c *cached[T]) get(compute func() (T, error)) (T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	began := time.Now()
	if began.Before(c.until) {
		return c.value, nil
	}
	value, err := compute()
	if err == nil {
		c.value, c.until = value, time.Now().Add(min(reuseFactor*time.Since(began), longestReuse))
	}
	return value, err
}
