package store

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestCancellingBeforeTheHolderWatchesIsNotMissed(t *testing.T) {
	s := openTestStore(t, storetest.SQLite(t))
	id := s.queue()
	lease, _ := s.take("holder")
	work := must(s.Queue.Claim(t.Context(), lease, true))
	told := 0
	s.Queue.OnInterrupted(work, func() { told++ })()
	if told != 0 {
		t.Error("told of nothing")
	}
	s.check(s.Queue.CancelCommand(t.Context(), id))
	s.Queue.OnInterrupted(work, func() { told++ })()
	if told != 1 {
		t.Errorf("told %d times", told)
	}
}

func TestBatchKeepsItsCountsOnlyOnceItHasEnded(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		id := must(s.Queue.AddBatch(ctx, metering.Batch{
			Group: metering.AllMeters, CheckedRequest: metering.CheckedRequest{Type: "read_clock", Params: []byte("{}")},
			TimeoutSeconds: int(time.Hour.Seconds()), CreatedAt: s.now(), NotBefore: s.now(), AsOf: s.now(),
		}, IdempotencyKey{}))
		must(s.Queue.SettleBatches(ctx))
		s.check(s.Queue.CancelBatch(ctx, id))
		must(s.Queue.SettleBatches(ctx))
		// Counting again would now find nothing.
		s.check(s.write(ctx, func(c conn) error { return c.exec(`UPDATE commands SET batch_id = ''`) }))
		s.check(s.write(ctx, func(c conn) error { return c.exec(`UPDATE batches SET cancelled = FALSE`) }))
		if got := must(s.Queue.Batch(ctx, id)); !got.Done || !maps.Equal(got.Counts, map[metering.Status]int{metering.Cancelled: 1}) {
			t.Errorf("the batch: %+v", got)
		}
	})
}

func TestLargeGroupHoldsItsMembersAndNoOthers(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		address := must(s.Fleet.Line(ctx, 1)).Address
		var save MeterSave
		for i := range largeGroup + 10 {
			groups := []string{"large"}
			if i%1000 == 1 {
				groups = []string{"small"}
			}
			save.Changes = append(save.Changes, MeterChange{Line: &LineInput{Address: address}, MeterInput: metering.MeterInput{
				ID: fmt.Sprintf("n%04d", i), Line: new(address.String()), LinkAddress: new(uint16(i + 2)), ReadKey: new(metering.Key(1)), Groups: &groups,
			}})
		}
		must(s.Fleet.SaveMeters(ctx, save))
		for group, want := range map[string]string{"large": "n0000 n0002", "small": "n0001 n1001"} {
			page := must(s.Fleet.Meters(ctx, metering.MeterQuery{Group: group}, metering.Paging{Limit: 2}))
			if got := page.Items[0].ID + " " + page.Items[1].ID; got != want {
				t.Errorf("%s begins with %s, want %s", group, got, want)
			}
		}
	})
}

func TestCommandIsFollowedOnlyWhileAnotherForItsMeterIsNext(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		s.queue()
		s.queue()
		lease, _ := s.take("holder")
		first := must(s.Queue.Claim(ctx, lease, true))
		must(s.Queue.SaveStep(ctx, lease, first, Step{Stop: &Stop{Status: metering.Succeeded}}))
		last := must(s.Queue.Claim(ctx, lease, true))
		s.queue()
		stranger := last.Command
		stranger.Meter = "another"
		got := [4]bool{first.NextIsSameMeter, last.NextIsSameMeter, must(s.Queue.NextIsSameMeter(ctx, last.Command)), must(s.Queue.NextIsSameMeter(ctx, stranger))}
		if got != [4]bool{true, false, true, false} {
			t.Errorf("the first, the last, the last once another is queued, and another meter's: %v", got)
		}
	})
}
