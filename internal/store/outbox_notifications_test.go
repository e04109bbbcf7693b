package store

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

func (s *testStore) subscribe(topics ...metering.Topic) {
	in := metering.DestinationInput{ID: "d", URL: "http://127.0.0.1/", Format: metering.NotifyAsJSON, Topics: topics, Authorization: new("Bearer plain-token")}
	must(s.Outbox.SaveDestination(s.t.Context(), in, "whsec_plain-secret", "admin"))
}

func (s *testStore) queued() []metering.NotificationDelivery {
	return must(s.Outbox.DeliveryLog(s.t.Context(), metering.DeliveryFilter{}, metering.Range{}, metering.Paging{Limit: 1000})).Items
}

func TestBatchEndsOnceThoughItsLastCommandsEndTogether(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		s.addMeters(5)
		s.subscribe(metering.BatchEnded)
		for round := range 20 {
			id := must(s.Queue.AddBatch(ctx, metering.Batch{
				Group: metering.AllMeters, CheckedRequest: metering.CheckedRequest{Type: "read_clock", Params: []byte("{}")}, TimeoutSeconds: 60, NotBefore: s.now(), AsOf: s.now(),
			}, IdempotencyKey{}))
			var enders sync.WaitGroup
			for _, command := range must(s.Queue.Commands(ctx, metering.CommandFilter{Batch: id}, metering.Paging{Limit: 9})).Items {
				enders.Go(func() { s.check(s.Queue.CancelCommand(ctx, command.ID)) })
			}
			enders.Wait()
			queued := s.queued()
			if len(queued) != round+1 {
				t.Fatalf("%d notifications after %d batches", len(queued), round+1)
			}
			if batch := queued[0].Notification.Data.Batch; batch.ID != id || !batch.Done || batch.Counts[metering.Cancelled] != 6 {
				t.Fatalf("told of %+v", batch)
			}
		}
	})
}

func TestNotificationStandsOrFallsWithItsCause(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		s.subscribe(metering.CommandEnded)
		id := s.queue()
		rename := func(from, to string) {
			s.check(s.write(ctx, func(c conn) error { return c.exec(`ALTER TABLE ` + from + ` RENAME TO ` + to) }))
		}
		rename("deliveries", "away")
		if err := s.Queue.CancelCommand(ctx, id); err == nil || must(s.Queue.Command(ctx, id)).Status != metering.Queued {
			t.Errorf("the command ended though its notification could not be queued: %v", err)
		}
		rename("away", "deliveries")
		err := s.write(ctx, func(c conn) error {
			_, err := c.cancelCommands(`id = ?`, id)
			return errors.Join(err, sqldb.ErrStop)
		})
		if !errors.Is(err, sqldb.ErrStop) || len(s.queued()) > 0 {
			t.Errorf("a transaction that failed (%v) left a notification", err)
		}
		s.elapsed.Add(int64(2 * time.Hour))
		s.check(s.Queue.ExpireCommands(ctx))
		if queued := s.queued(); len(queued) != 1 || queued[0].Notification.Data.Command.Status != metering.Expired {
			t.Errorf("after the expiry: %+v", queued)
		}
	})
}

func TestDeadProcessesDeliveriesAreTakenOverWhenItsLeaseLapses(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		s.subscribe(metering.CommandEnded)
		s.check(s.Queue.CancelCommand(ctx, s.queue()))
		wake := func() (job DeliveryJob, jobs int) {
			s.check(s.Outbox.WakeDestinations(ctx, testLease))
			job.Destination = "d"
			s.check(s.read(ctx).row(`SELECT lease, (SELECT COUNT(*) FROM river_job WHERE kind = 'deliver') FROM destinations`).Scan(&job.Lease, &jobs))
			return job, jobs
		}
		dead, _ := wake()
		if _, jobs := wake(); jobs != 1 {
			t.Fatalf("%d jobs under one lease", jobs)
		}
		s.elapsed.Add(int64(testLease))
		successor, jobs := wake()
		_, forDead, _ := s.Outbox.DueDeliveries(ctx, dead, 9)
		endpoint, due, err := s.Outbox.DueDeliveries(ctx, successor, 9)
		if s.check(err); jobs != 2 || len(forDead) > 0 || len(due) != 1 || endpoint.Secrets[0] != "whsec_plain-secret" {
			t.Errorf("%d jobs; %d due for the dead one, and %d for its successor", jobs, len(forDead), len(due))
		}

		var secret, authorization []byte
		s.check(s.read(ctx).row(`SELECT sealed_secret, sealed_authorization FROM destinations`).Scan(&secret, &authorization))
		if strings.Contains(string(secret)+string(authorization), "plain") {
			t.Error("a destination's secrets are stored in the clear")
		}
	})
}

// BenchmarkNotifyNobody is all that notifications add to a step when there is no destination.
func BenchmarkNotifyNobody(b *testing.B) {
	for name, database := range map[string]func(testing.TB) string{"sqlite": storetest.SQLite, "postgres": storetest.Postgres} {
		b.Run(name, func(b *testing.B) {
			s := must(Open(b.Context(), testConfig(database(b), storetest.SecretKey)))
			defer s.Close()
			must(writeValue(b.Context(), s.core, func(c conn) (_ bool, err error) {
				for b.Loop() {
					err = errors.Join(err, c.queueNotifications(&txChanges{answers: []Answer{{Meter: "m"}}}))
				}
				return true, err
			}))
		})
	}
}
