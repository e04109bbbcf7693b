package dispatch

import (
	"errors"
	"log/slog"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

func TestLateRenewalEndsACallOnlyWhereAnotherNodeCouldTakeTheLine(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		check := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		var stalled atomic.Int64
		ctx, now := t.Context(), func() time.Time { return time.Unix(1_780_000_000+stalled.Load(), 0) }
		db, err := store.Open(ctx, store.Config{Database: database, SecretKey: storetest.SecretKey, Now: now, Log: slog.New(slog.DiscardHandler)})
		check(err)
		defer db.Close()
		_, err = db.Queue.AddCommand(ctx, metering.Command{
			CheckedRequest: metering.CheckedRequest{Type: "scan", Params: []byte("{}")}, Urgent: true, Status: metering.Queued, CreatedAt: now(), NotBefore: now(), Deadline: now().Add(time.Hour),
		}, &store.LineInput{Address: metering.LineAddress{Kind: metering.LineTCP, Host: "127.0.0.1", Port: 4001}}, store.IdempotencyKey{})
		check(err)

		leases, wakeup := New(Config{Store: db}).leases, store.Wakeup{LineID: 1, Urgent: true}
		first, err := leases.take(ctx, wakeup)
		check(err)
		stalled.Store(60)
		first.extend(time.Now().Add(-time.Minute))
		near, far := net.Pipe()
		check(far.Close())
		_, err = leasedConn{near, first}.Write([]byte{0})
		if lost := errors.Is(err, store.ErrLeaseLost); lost != db.Shared() {
			t.Errorf("writing after the stall: %v", err)
		}
		second, err := leases.take(ctx, wakeup)
		check(err)
		if taken := second != nil; taken != db.Shared() {
			t.Errorf("the line was taken again: %t", taken)
		} else if taken {
			check(leases.free(ctx, second, nil))
		}
		check(leases.free(ctx, first, nil))
		third, err := leases.take(ctx, wakeup)
		if check(err); third == nil {
			t.Fatal("the line could not be taken once it was free")
		}
		check(leases.free(ctx, third, nil))
	})
}
