package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

var feedCurve = metering.Curve{Period: 60, Kind: metering.Increment}

func (s *testStore) addMeters(n int) (meters []metering.Meter) {
	for i := range n {
		address, _, err := metering.ParseLine(fmt.Sprint("tcp://127.0.0.1:", 5000+i))
		s.check(err)
		id := fmt.Sprint("f", i)
		must(s.Fleet.SaveMeters(s.t.Context(), MeterSave{Changes: []MeterChange{{
			MeterInput: metering.MeterInput{ID: id, Line: new(address.String()), LinkAddress: new(uint16(1)), ReadKey: new(metering.Key(1))},
			Line:       &LineInput{Address: address},
		}}}))
		meters = append(meters, must(s.Fleet.Meter(s.t.Context(), id)))
	}
	return meters
}

// readingsOf returns an interval, a closed billing period and an event of one day, which all carry value.
func readingsOf(day int, value int64) metering.Readings {
	at := time.Date(2026, 1, 1+day, 12, 0, 0, 0, time.UTC)
	interval := metering.Interval{End: at}
	interval.Set(metering.ActiveImport, metering.Value{Amount: metering.Whole(value)})
	return metering.Readings{
		Contact: &metering.Contact{Serial: "1"},
		Curves:  []metering.CurveReading{{Curve: feedCurve, Intervals: []metering.Interval{interval}}},
		Billing: []metering.Billing{{Contract: 1, Closed: true, End: at, Periods: []metering.BillingPeriod{{Excess: metering.BillingValue{Value: metering.Whole(value)}}}}},
		Events:  []metering.Event{{Time: at, Record: 52, Description: fmt.Sprint(value)}},
	}
}

// feedCopy is what a consumer of the feed holds: a value for each meter, type and day.
type feedCopy map[string]string

func (f feedCopy) put(meter string, kind metering.ChangeType, at time.Time, value string) {
	f[fmt.Sprint(meter, " ", kind, " ", at.UTC().YearDay())] = value
}

func (f feedCopy) apply(change metering.Change) {
	switch change.Type {
	case metering.ChangedCurveDay:
		interval := change.CurveDay.Intervals[0]
		value, _ := interval.Get(metering.ActiveImport)
		f.put(change.Meter, change.Type, interval.End, fmt.Sprint(value.Amount))
	case metering.ChangedBilling:
		f.put(change.Meter, change.Type, change.Billing.End, fmt.Sprint(change.Billing.Periods[0].Excess.Value))
	case metering.ChangedEvent:
		f.put(change.Meter, change.Type, change.Event.Time, change.Event.Description)
	default:
		maps.DeleteFunc(f, func(key, _ string) bool { return strings.HasPrefix(key, change.Meter+" ") })
	}
}

// catchUp follows the feed to its last page.
func (f feedCopy) catchUp(s *testStore, cursor string, limit int) string {
	for {
		page := must(s.Readings.Changes(s.t.Context(), metering.Paging{Cursor: cursor, Limit: limit}))
		for _, change := range page.Items {
			f.apply(change)
		}
		if cursor = page.Cursor; page.Next == "" {
			return cursor
		}
	}
}

// writeAtRandom stores and revises a meter's readings, and returns what the store must then hold.
func (s *testStore) writeAtRandom(meter metering.Meter, random *rand.Rand) feedCopy {
	want := feedCopy{}
	for round := range 40 {
		day := round
		if round%4 == 3 {
			day = random.IntN(round)
		}
		readings, abandon, lingering := readingsOf(day, int64(round)), round%7 == 6, random.IntN(4)
		err := s.write(s.t.Context(), func(c conn) error {
			err := TestHooks.Save(&Tx{c}, meter, readings)
			// Transactions of unlike lengths would commit out of order, if they could.
			for i := 0; i < lingering && err == nil; i++ {
				runtime.Gosched()
				err = c.exec(`UPDATE meters SET name = name WHERE id = ?`, meter.ID)
			}
			if err == nil && abandon {
				return sqldb.ErrStop
			}
			return err
		})
		if abandon {
			continue
		}
		s.check(err)
		for _, kind := range []metering.ChangeType{metering.ChangedCurveDay, metering.ChangedBilling, metering.ChangedEvent} {
			want.put(meter.ID, kind, readings.Events[0].Time, fmt.Sprint(round))
		}
	}
	return want
}

func TestFeedSkipsNothingUnderConcurrentWriters(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		meters := s.addMeters(8)
		written := make([]feedCopy, len(meters))
		var writers, readers sync.WaitGroup
		for i, meter := range meters {
			writers.Go(func() { written[i] = s.writeAtRandom(meter, rand.New(rand.NewPCG(1, uint64(i)))) })
		}
		finished := make(chan struct{})
		copies := map[int]feedCopy{2: {}, 7: {}, 1000: {}}
		for limit, held := range copies {
			readers.Go(func() {
				for cursor, last := "", false; !last; cursor = held.catchUp(s, cursor, limit) {
					select {
					case <-finished:
						last = true
					default:
					}
				}
			})
		}
		writers.Wait()
		close(finished)
		readers.Wait()
		want := feedCopy{}
		for _, part := range written {
			maps.Copy(want, part)
		}
		for limit, held := range copies {
			if diff := cmp.Diff(want, held); diff != "" || len(want) < 500 {
				t.Errorf("a reader of %d at a time, of %d records (-written +read):\n%.2000s", limit, len(want), diff)
			}
		}
	})
}

func TestFeedTellsOfReadingsThatAreGone(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		meters := s.addMeters(3)
		for _, meter := range meters {
			s.check(s.write(ctx, func(c conn) error { return TestHooks.Save(&Tx{c}, meter, readingsOf(0, 5)) }))
		}
		held := feedCopy{}
		cursor := held.catchUp(s, "", 100)

		must(s.Fleet.SaveMeters(ctx, MeterSave{
			Changes: []MeterChange{{MeterInput: metering.MeterInput{ID: "f0", TimeZone: new("Atlantic/Canary")}}},
		}))
		s.check(s.Fleet.DeleteMeter(ctx, "f1", true))
		s.check(s.Fleet.DeleteMeter(ctx, "f2", false))
		var told []string
		for _, change := range must(s.Readings.Changes(ctx, metering.Paging{Cursor: cursor, Limit: 100})).Items {
			told = append(told, change.Meter+" "+string(change.Type))
		}
		if want := []string{"f0 readings_withdrawn", "f1 meter_purged"}; !cmp.Equal(told, want) {
			t.Errorf("the feed told %v, want %v", told, want)
		}

		rezoned := must(s.Fleet.Meter(ctx, "f0"))
		s.check(s.write(ctx, func(c conn) error {
			r := readingsOf(1, 6)
			return TestHooks.Save(&Tx{c}, rezoned, metering.Readings{Contact: r.Contact, Curves: r.Curves})
		}))
		want, newcomer := feedCopy{"f0 curve_day 2": "6", "f2 curve_day 1": "5", "f2 billing 1": "5", "f2 event 1": "5"}, feedCopy{}
		held.catchUp(s, cursor, 1)
		newcomer.catchUp(s, "", 1)
		if !cmp.Equal(held, want) || !cmp.Equal(newcomer, want) {
			t.Errorf("a follower holds %v, and a newcomer %v; want %v", held, newcomer, want)
		}
	})
}

func TestFeedRefusesACursorThatWouldSkipData(t *testing.T) {
	t.Parallel()
	s, other := openTestStore(t, storetest.SQLite(t)), openTestStore(t, storetest.SQLite(t))
	meter := s.addMeters(1)[0]
	s.check(s.write(t.Context(), func(c conn) error { return TestHooks.Save(&Tx{c}, meter, readingsOf(0, 5)) }))
	fromNow := must(s.Readings.Changes(t.Context(), metering.Paging{Cursor: "now", Limit: 9}))
	if len(fromNow.Items) > 0 {
		t.Errorf("the feed from now gave %v", fromNow.Items)
	}
	for cursor, want := range map[string]metering.Code{
		fromNow.Cursor: metering.CodeConflict, position{Seq: 1}.cursor(): metering.CodeInvalid, "17": metering.CodeInvalid,
	} {
		if _, err := other.Readings.Changes(t.Context(), metering.Paging{Cursor: cursor, Limit: 9}); metering.CodeOf(err) != want {
			t.Errorf("cursor %q: %v, want %s", cursor, err, want)
		}
	}
}
