package store

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestEndedBatchIsSettledOnceWithItsTime(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		order := metering.CheckedRequest{Type: "read_clock", Params: []byte("{}")}
		id := must(s.Queue.AddBatch(ctx, metering.Batch{Meter: "m", CheckedRequest: order, TimeoutSeconds: 600, CreatedAt: s.now(), NotBefore: s.now()}, IdempotencyKey{}))
		s.elapsed.Add(int64(time.Minute))
		s.check(s.Queue.CancelBatch(ctx, id))
		s.elapsed.Add(int64(time.Hour))
		var nodes sync.WaitGroup
		var settled atomic.Int64
		for range 8 {
			nodes.Go(func() {
				for _, b := range must(s.Queue.SettleBatches(ctx)) {
					if settled.Add(1); b.ID != id || b.Took != time.Minute || b.Counts[metering.Cancelled] != 1 {
						t.Errorf("settled: %+v", b)
					}
				}
			})
		}
		if nodes.Wait(); settled.Load() != 1 {
			t.Errorf("it was settled %d times", settled.Load())
		}
	})
}
