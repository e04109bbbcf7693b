package server_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

// retain restarts the site's node, which prunes as it starts.
func (s *site) retain(retention store.Retention) {
	s.Config.Retention = retention
	s.Node = s.Restart()
}

func (s site) skipDays(days int) {
	s.AwaitFreeLines()
	s.clock.Set(s.clock.Now().Add(time.Duration(days) * 24 * time.Hour))
}

func (s site) awaitGone(t *testing.T, path string) {
	t.Helper()
	servertest.Eventually(t, path+" is gone", func() bool { return s.Do("GET "+path, "").Status == 404 })
}

func count[T any](s site, path string) int { return len(servertest.All[T](s.Client, path)) }

func TestOldHistoryGoesButNotWhatIsStillInUse(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(2)...)
		s.Must(204, "DELETE /schedules/nightly", "")
		read, written := s.Run("m1", readJuneFirst), s.Run("m1", `{"type": "program", "params": {"settings": {"read_key": 77}}}`)
		done := s.AwaitBatch(s.SendBatch("all", `{"type": "read_clock"}`).ID)
		queued, halfDone := s.Send("m1", readNextYear), s.SendBatch("all", readNextYear)
		s.Must(200, "POST /commands/"+servertest.All[metering.Command](s.Client, "/commands?batch="+halfDone.ID)[0].ID+"/cancel", "")
		s.Must(201, "PUT /schedules/once", `{"at": "2026-06-11T00:00:00Z", "group": "all", "command": {"type": "read_clock"}}`)
		s.skipDays(1)
		var lastRun string
		servertest.Eventually(t, "the schedule has fired", func() bool {
			lastRun = servertest.Get[metering.Schedule](s.Client, "/schedules/once").LastBatch
			return lastRun != ""
		})
		s.AwaitBatch(lastRun)
		s.skipDays(2)
		recent := s.Run("m2", `{"type": "read_clock"}`)
		s.skipDays(89)

		s.retain(store.Retention{History: 90, Traces: 30})
		s.awaitGone(t, "/commands/"+read.ID)
		s.Must(404, "GET /batches/"+done.ID, "")
		wantEqual(t, "the old batch's commands", count[metering.Command](s, "/commands?batch="+done.ID), 0)
		wantEqual(t, "calls", count[metering.Call](s, "/calls?limit=100"), 1)
		wantEqual(t, "a recent command's traces", count[metering.Attempt](s, "/commands/"+recent.ID+"/trace"), 0)
		s.Must(200, "GET /commands/"+queued.ID, "")
		wantEqual(t, "the unfinished batch", servertest.Get[metering.Batch](s.Client, "/batches/"+halfDone.ID).Counts, map[metering.Status]int{metering.Queued: 1, metering.Cancelled: 1})
		wantEqual(t, "the schedule's last run", s.AwaitBatch(lastRun).Counts, map[metering.Status]int{metering.Succeeded: 2})
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, june1)
		reverted := servertest.Decode[metering.Command](s.Must(200, "POST /commands/"+written.ID+"/revert?wait=true", "{}"))
		wantEnd(t, reverted, metering.Succeeded, "")

		edits := func() int {
			page, err := s.Admin.Edits(t.Context(), "", "m1", metering.Paging{})
			wantEqual(t, "the error", err, nil)
			return len(page.Items)
		}
		wantEqual(t, "edits", edits(), 1)
		s.retain(store.Retention{Audit: 90})
		s.awaitGone(t, "/commands/"+written.ID)
		s.Must(200, "GET /commands/"+reverted.ID, "")
		wantEqual(t, "edits", edits(), 0)
	})
}

func TestHistoryOfManyChunksGoesWhole(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{})
		s.Must(204, "DELETE /schedules/nightly", "")
		file := "id,line,link_address,read_key\n"
		for link := 1; link <= 600; link++ {
			file += fmt.Sprintf("m%d,%s,%[1]d,1\n", link, s.gateway.Address)
		}
		s.Must(200, "POST /imports/meters", file)
		kept, cancelled := s.SendBatch("all", readNextYear), s.SendBatch("all", readNextYear)
		s.Must(200, "POST /batches/"+cancelled.ID+"/cancel", "")
		servertest.Eventually(t, "all commands are made", func() bool { return count[metering.Command](s, "/commands?limit=2000") == 1200 })
		s.skipDays(8)
		s.retain(store.Retention{History: 7})
		servertest.Eventually(t, "the cancelled ones are gone", func() bool { return count[metering.Command](s, "/commands?batch="+cancelled.ID) == 0 })
		wantEqual(t, "the other batch's commands", count[metering.Command](s, "/commands?limit=2000&batch="+kept.ID), 600)
	})
}

func TestOldDeliveryGoesUnlessItIsPending(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(1)...)
		s.Must(204, "DELETE /schedules/nightly", "")
		receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/down" {
				w.WriteHeader(http.StatusBadGateway)
			}
		}))
		defer receiver.Close()
		for _, name := range []string{"up", "down"} {
			s.Must(201, "PUT /destinations/"+name, `{"url": "`+receiver.URL+"/"+name+`", "topics": ["command_ended"]}`)
		}
		s.Run("m1", `{"type": "read_clock"}`)
		deliveries := func(query string) int { return count[metering.NotificationDelivery](s, "/deliveries?"+query) }
		servertest.Eventually(t, "one is delivered", func() bool { return deliveries("status=delivered") == 1 })
		s.skipDays(2)
		s.retain(store.Retention{Deliveries: 1})
		servertest.Eventually(t, "it is gone", func() bool { return deliveries("destination=up") == 0 })
		wantEqual(t, "pending deliveries", deliveries("destination=down&status=pending"), 1)
		if age := awaitMetrics(t, s.Client, map[string]float64{"deliveries_pending": 1})["headend_delivery_age_seconds"]; age < 2*24*3600 {
			t.Errorf("the pending delivery is %.0f s old, after two days", age)
		}
	})
}

func TestOldReadingsGoOnlyIfAskedAndAreNotCollectedAgain(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database, Policy: command.Policy{CollectDays: 12}}, sim.Options{}, servertest.Meters(1)...)
		s.Must(204, "DELETE /schedules/nightly", "")
		for _, kind := range []string{"collect", "read_tariff", "read_tariff", "read_instant", "read_instant"} {
			wantEnd(t, s.Run("m1", `{"type": "`+kind+`"}`), metering.Succeeded, "")
		}
		const billing = "/meters/m1/billing?from=2026-05-01&to=2026-06-02"
		if count[metering.StoredBilling](s, billing) == 0 {
			t.Fatal("May's billing was not collected")
		}
		cursor := servertest.Get[metering.ChangePage](s.Client, "/changes?cursor=now").Cursor

		// On 12 July, 31 days and the spare one reach back to 10 June.
		s.skipDays(32)
		s.retain(store.Retention{Readings: 31})
		old := days("2026-05-01", 40, madrid)
		servertest.Eventually(t, "the old days are gone", func() bool { return len(stored(s.Client, "m1", quarters, old)) == 0 })
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, between("2026-06-10T00:00:00+02:00", "2026-06-10T10:00:00+02:00"))
		wantEqual(t, "old billing", count[metering.StoredBilling](s, billing), 0)
		wantEqual(t, "changes in the feed", len(servertest.Get[metering.ChangePage](s.Client, "/changes?cursor="+cursor).Items), 0)

		wantEnd(t, s.Run("m1", `{"type": "collect", "params": {"recheck": true}}`), metering.Succeeded, "")
		wantEqual(t, "old intervals after a collection", len(stored(s.Client, "m1", quarters, old)), 0)
		wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-11", 31, madrid))

		s.skipDays(1)
		s.retain(store.Retention{Readings: 31})
		servertest.Eventually(t, "only the newest instant values are left", func() bool { return count[metering.Snapshot](s, "/meters/m1/snapshots?kind=instant") == 1 })
		wantEqual(t, "tariffs", count[metering.Snapshot](s, "/meters/m1/snapshots?kind=tariff"), 2)
	})
}
