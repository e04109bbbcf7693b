package store

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/metering"
)

func interval(minute int64, amounts map[metering.Channel]int64) metering.Interval {
	i := metering.Interval{End: time.Unix(minute*60, 0)}
	for channel, amount := range amounts {
		i.Set(channel, metering.Value{Amount: amount})
	}
	return i
}

// The bytes are worked out from the format's description: stored days depend on them.
func TestPackedFormatIsAsDescribed(t *testing.T) {
	day := []metering.Interval{interval(15, map[metering.Channel]int64{metering.ActiveImport: 5}), interval(30, map[metering.Channel]int64{metering.ActiveImport: 3})}
	day[1].Set(metering.ReactiveQ1, metering.Value{Amount: 64, Quality: 0x80})
	if got, want := hex.EncodeToString(pack(day)), "01"+"1e01000a"+"1e050403800180"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := unpack(pack(day)[:10], time.UTC); err == nil {
		t.Error("a day that was cut short was read")
	}
}

func TestAnyDayUnpacksAsItWas(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	amounts := []int64{0, 1, -1, 12345, math.MaxInt32, math.MinInt32}
	for range 500 {
		day := []metering.Interval{}
		for minute := int64(29_000_000); random.IntN(50) > 0; minute += 5 * (1 + random.Int64N(12)) {
			i := interval(minute, nil)
			for range random.IntN(12) {
				i.Set(metering.Channel(random.IntN(8)), metering.Value{Amount: amounts[random.IntN(len(amounts))], Quality: metering.Quality(random.IntN(2) * random.IntN(256))})
			}
			day = append(day, i)
		}
		if got, err := unpack(pack(day), time.UTC); err != nil || !cmp.Equal(got, day) {
			t.Fatalf("%v: %s", err, cmp.Diff(day, got))
		}
	}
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
