package report

import (
	"testing"
	"time"

	"headend/internal/metering"
)

func TestDemandAddsUpIntervalsOfEveryLengthByQuarterHour(t *testing.T) {
	t.Parallel()
	at := func(hour, minute int) time.Time { return time.Date(2026, 6, 8, hour, minute, 0, 0, time.UTC) }
	var d demand
	for _, step := range []struct {
		end    time.Time
		period metering.Period
		kWh    int64
		want   Peak
	}{
		{at(1, 45), 15, 0, Peak{metering.Whole(0), at(1, 45)}},
		{at(3, 0), 60, 10, Peak{metering.Whole(10), at(2, 15)}},
		{at(2, 0), 30, 5, Peak{metering.Whole(10), at(1, 45)}},
		{at(2, 35), 5, 1, Peak{metering.Whole(14), at(2, 45)}},
		{at(2, 45), 5, 2, Peak{metering.Whole(22), at(2, 45)}},
		{at(2, 0), 15, 3, Peak{metering.Whole(22), at(2, 0)}},
	} {
		if d.add(step.end, step.period, metering.Whole(step.kWh)); d.peak(time.UTC) != step.want {
			t.Fatalf("after %v: got %v", step, d.peak(time.UTC))
		}
	}
}
