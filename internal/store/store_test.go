package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

const testLease = 15 * time.Second

// testStore is a store with one meter on line 1, and a clock that stands still.
type testStore struct {
	*Store
	t       *testing.T
	elapsed atomic.Int64
}

func testConfig(database, secretKey string) Config {
	return Config{Database: database, SecretKey: secretKey, TimesChanged: TestHooks.TimesChanged, Now: time.Now, Log: slog.New(slog.DiscardHandler)}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openTestStore(t *testing.T, database string) *testStore {
	s := &testStore{t: t}
	config := testConfig(database, storetest.SecretKey)
	config.Now = func() time.Time { return time.Unix(1_780_000_000, s.elapsed.Load()) }
	s.Store = must(Open(t.Context(), config))
	t.Cleanup(func() { s.check(s.Close()) })
	address, _, err := metering.ParseLine("tcp://127.0.0.1:4001")
	s.check(err)
	must(s.Fleet.SaveMeters(t.Context(), MeterSave{Changes: []MeterChange{{
		MeterInput: metering.MeterInput{ID: "m", Line: new(address.String()), LinkAddress: new(uint16(1)), ReadKey: new(metering.Key(1))},
		Line:       &LineInput{Address: address},
	}}}))
	return s
}

func (s *testStore) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Error(err)
	}
}

func (s *testStore) queue() string {
	now := s.now()
	return must(s.Queue.AddCommand(s.t.Context(), metering.Command{
		Meter: "m", LineID: 1, CheckedRequest: metering.CheckedRequest{Type: "read_clock", Params: []byte("{}")}, Urgent: true,
		Status: metering.Queued, CreatedAt: now, NotBefore: now, Deadline: now.Add(time.Hour),
	}, nil, IdempotencyKey{}))
}

// deliver takes the wake-ups off the queue as a worker would, and counts them.
func (s *testStore) deliver() int {
	return must(writeValue(s.t.Context(), s.core, func(c conn) (int, error) { return c.count(`DELETE FROM river_job WHERE kind = 'wake_line'`) }))
}

func (s *testStore) take(owner string) (Lease, bool) {
	lease, since, err := s.Queue.TakeLease(s.t.Context(), Wakeup{LineID: 1, Urgent: true}, owner, testLease)
	s.check(err)
	return lease, !since.IsZero()
}

func (s *testStore) finishNext(lease Lease) bool {
	work, err := s.Queue.Claim(s.t.Context(), lease, true)
	found := work != nil
	if s.check(err); found {
		must(s.Queue.SaveStep(s.t.Context(), lease, work, Step{Stop: &Stop{Status: metering.Succeeded}}))
	}
	return found
}

func TestHolderThatLostItsLeaseStoresNothing(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		id := s.queue()
		s.deliver()
		frozen, _ := s.take("frozen")
		work := must(s.Queue.Claim(ctx, frozen, true))
		s.elapsed.Add(int64(testLease - time.Second))
		s.check(s.Queue.WakeAbandonedLines(ctx))
		if _, taken := s.take("other"); taken || s.deliver() > 0 {
			t.Fatal("a live lease was disturbed")
		}

		s.elapsed.Add(int64(time.Second))
		s.check(s.Queue.WakeAbandonedLines(ctx))
		s.check(s.Queue.WakeAbandonedLines(ctx))
		woken := s.deliver()
		successor, taken := s.take("other")
		if woken != 1 || !taken {
			t.Fatalf("after the lease lapsed: %d wake-ups, taken %v", woken, taken)
		}
		if _, err := s.Queue.SaveStep(ctx, frozen, work, Step{Stop: &Stop{Status: metering.Failed}}); !errors.Is(err, ErrLeaseLost) {
			t.Errorf("the old holder's step: %v", err)
		}
		s.check(s.Queue.FreeLease(ctx, frozen, nil))
		if renewed := must(s.Queue.RenewLeases(ctx, "frozen", []int64{1}, testLease)); len(renewed) > 0 || !must(s.Fleet.Line(ctx, 1)).Busy {
			t.Errorf("the old holder renewed %v, or freed its successor's lease", renewed)
		}
		s.finishNext(successor)
		if got := must(s.Queue.Command(ctx, id)); got.Status != metering.Succeeded || got.Attempts != 2 {
			t.Errorf("the command: %+v", got)
		}
	})
}

func TestNoWakeupIsLostWhileAHolderLetsGo(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		for round := range 30 {
			s.queue()
			s.deliver()
			lease, _ := s.take("holder")
			s.finishNext(lease)
			var both sync.WaitGroup
			both.Go(func() { s.queue() })
			both.Go(func() { s.check(s.Queue.FreeLease(t.Context(), lease, nil)) })
			both.Wait()
			woken := s.deliver()
			lease, taken := s.take("next")
			if woken != 1 || !taken || !s.finishNext(lease) {
				t.Fatalf("round %d: %d wake-ups, taken %v", round, woken, taken)
			}
			s.check(s.Queue.FreeLease(t.Context(), lease, nil))
			if left := s.deliver(); left > 0 {
				t.Fatalf("an idle line was left %d wake-ups", left)
			}
		}
	})
}

func TestFailedWriteDoesNotSpoilThoseCommittedWithIt(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		refusal := errors.New("refused")
		var writers sync.WaitGroup
		for i := range 60 {
			writers.Go(func() {
				want := []error{nil, refusal}[i%2]
				err := s.write(t.Context(), func(c conn) error {
					return errors.Join(c.exec(`INSERT INTO settings (name, value) VALUES (?, ?)`, fmt.Sprint("test ", i), fmt.Sprint(want)), want)
				})
				if !errors.Is(err, want) {
					t.Errorf("write %d: %v", i, err)
				}
			})
		}
		writers.Wait()
		kept := must(collect(s.read(t.Context()), scanValue[string], `SELECT value FROM settings WHERE name LIKE 'test %'`))
		if len(kept) != 30 || strings.Contains(strings.Join(kept, ""), "refused") {
			t.Errorf("kept %v", kept)
		}
	})
}

func TestTracesAreBoundedInNumberAndAge(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		id := s.queue()
		lease, _ := s.take("holder")
		for range 9 {
			work := must(s.Queue.Claim(ctx, lease, true))
			must(s.Queue.SaveStep(ctx, lease, work, Step{Stop: &Stop{Status: metering.Queued, Trace: &metering.Attempt{Attempt: work.Command.Attempts}}}))
		}
		for _, c := range []struct {
			days time.Duration
			want string
		}{{29, "16789"}, {2, ""}} {
			s.elapsed.Add(int64(c.days * 24 * time.Hour))
			s.check(s.Prune(ctx, Retention{Traces: 30}))
			var got string
			for _, trace := range must(s.Queue.Traces(ctx, id)) {
				got += fmt.Sprint(trace.Attempt)
			}
			if got != c.want {
				t.Errorf("attempts kept: %q, want %q", got, c.want)
			}
		}
	})
}

func wantRefusal(t *testing.T, config Config, reason string) {
	t.Helper()
	s, err := Open(t.Context(), config)
	if err == nil {
		_ = s.Close()
	}
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v, want a refusal that says %q", err, reason)
	}
}

func TestWrongSecretKeyOrNewerFormatIsRefusedAtStart(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		s.check(s.Close())
		wantRefusal(t, testConfig(database, strings.Repeat("x", 32)), "not the secret key")
		wantRefusal(t, testConfig(database, "short"), "32 characters")
		wantRefusal(t, testConfig(database, ""), "HEADEND_SECRET_KEY")

		s = openTestStore(t, database)
		s.check(s.write(t.Context(), func(c conn) error {
			return c.exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`)
		}))
		s.check(s.Close())
		wantRefusal(t, testConfig(database, storetest.SecretKey), "newer headend")
	})
}

func TestSQLiteMakesAPrivateKeyFileAndAdmitsOneProcess(t *testing.T) {
	database := storetest.SQLite(t) + " with?odd#name%20"
	first := must(Open(t.Context(), testConfig(database, "")))
	wantRefusal(t, testConfig(database, ""), "in use")
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{database, database + ".key"} {
		if info := must(os.Stat(path)); info.Mode().Perm() != 0o600 || info.Size() == 0 {
			t.Errorf("%s: mode %v, %d bytes", path, info.Mode(), info.Size())
		}
	}
	if err := must(Open(t.Context(), testConfig(database, ""))).Close(); err != nil {
		t.Error(err)
	}
}

// TestHooks lets these tests use packages that import this one. The external test package fills it in.
var TestHooks struct {
	Backup, Restore func(ctx context.Context, from, to string) error
	Save            func(*Tx, metering.Meter, metering.Readings) error
	TimesChanged    func(tx *Tx, before, after metering.Meter, by string) error
}
