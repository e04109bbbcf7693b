package store

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/metering"
)

func interval(minute int64, amounts map[metering.Channel]int64) metering.Interval {
	i := metering.Interval{End: time.Unix(minute*60, 0)}
	for channel, amount := range amounts {
		i.SetWhole(channel, amount, 0)
	}
	return i
}

func TestReadingWithFewerChannelsNeverReplacesAWholeOne(t *testing.T) {
	both := map[metering.Channel]int64{metering.ActiveImport: 5, metering.ActiveExport: 7}
	stored := []metering.Interval{interval(15, both), interval(45, both)}
	same, other := map[metering.Channel]int64{metering.ActiveImport: 5}, map[metering.Channel]int64{metering.ActiveImport: 6}
	if m := mergeIntervals(stored, []metering.Interval{interval(15, same)}); m.changed || m.replaced != nil {
		t.Errorf("an agreeing reading changed the day, replacing %v", m.replaced)
	}
	m := mergeIntervals(stored, []metering.Interval{interval(30, same), interval(45, other)})
	if want := []metering.Interval{stored[0], interval(30, same), stored[1]}; !cmp.Equal(m.merged, want) || m.replaced != nil || len(m.refused) != 1 {
		t.Errorf("merged %v, replaced %v, refused %v", m.merged, m.replaced, m.refused)
	}
}
