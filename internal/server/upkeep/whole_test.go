package upkeep_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

// wantWhole checks that a database still says all that the specimen did, that
// each of its secrets still works, and that the work queued in it gets done.
func (s specimen) wantWhole(t *testing.T, database, secretKey string) {
	t.Helper()
	site := openSite(t, database, secretKey, s.At)
	wantSameReplies(t, site.Client, s.Replies)
	s.wantAccess(t, site)
	if repeat := site.once(repeatedKey).Send("waiting", newReadKey(waitingKey)); repeat.ID != s.Waiting {
		t.Errorf("a repeated request made the new command %s", repeat.ID)
	}
	feed := servertest.Get[metering.ChangePage](site.Client, "/changes?cursor=now").Cursor

	// The gateway and the receiver of that day are gone.
	gateway := replaceGateway(t, site)
	s.replaceReceiver(t, site)
	site.work()

	wantSuccess(t, site.Await(s.Waiting))
	site.AwaitBatch(s.Batch)
	servertest.Eventually(t, "the schedule has fired", func() bool {
		return servertest.Get[metering.Schedule](site.Client, "/schedules/rekey").LastBatch != ""
	})
	site.AwaitBatch(servertest.Get[metering.Schedule](site.Client, "/schedules/rekey").LastBatch)
	wantSuccess(t, servertest.Decode[metering.Command](site.Must(200, "POST /commands/"+s.Rekeying+"/revert?wait=true", "")))
	wantSuccess(t, site.Run("in-doubt", `{"type": "read_clock"}`))
	for link, want := range map[uint16]metering.Key{
		rekeyedLink: 1, waitingLink: waitingKey, batchedLink: batchedKey, stagedLink: batchedKey, scheduledLink: scheduledKey,
	} {
		if meter, _ := gateway.Meter(link, 1); meter.ReadKey != want {
			t.Errorf("the meter at link %d has the key %d, want %d", link, uint32(meter.ReadKey), uint32(want))
		}
	}

	wantSuccess(t, site.Run("shop", `{"type": "read_curve", "params": {"period": 60, "from": "2026-06-01", "to": "2026-06-02"}}`))
	changes := servertest.Get[metering.ChangePage](site.Client, "/changes?cursor="+feed).Items
	if len(changes) != 1 || changes[0].CurveDay == nil || len(changes[0].CurveDay.Intervals) != 24 {
		t.Errorf("after one more day was read, the feed has %+v", changes)
	}
	servertest.Eventually(t, "every notification is delivered", func() bool {
		return servertest.Get[metering.Destination](site.Client, "/destinations/office").Pending == 0
	})
	for _, delivery := range servertest.All[metering.NotificationDelivery](site.Client, "/deliveries?limit=100") {
		if delivery.Status != "delivered" {
			t.Errorf("a notification is %s", delivery.Status)
		}
	}
}

func (s specimen) wantAccess(t *testing.T, site *site) {
	t.Helper()
	viewer := site.Client
	viewer.Token = s.Token
	viewer.Must(200, "GET /meters", "")
	_, err := site.node.Service.Resume(t.Context(), s.Login)
	check(t, err)
	_, err = site.node.Service.SignIn(t.Context(), userName, userPassword, "127.0.0.1")
	check(t, err)
}

// replaceGateway has the write that was in doubt take effect, so that only the
// key kept for that case opens its meter.
func replaceGateway(t *testing.T, site *site) *servertest.Gateway {
	meters := servertest.Meters(len(links))
	meters[rekeyedLink-1].ReadKey, meters[inDoubtLink-1].ReadKey = rekeyedKey, inDoubtKey
	gateway := servertest.StartGateway(t, sim.Options{Now: site.now}, meters...)
	for id := range links {
		site.Must(200, "PUT /meters/"+id, fmt.Sprintf(`{"line": %q}`, gateway.Address))
	}
	return gateway
}

func (s specimen) replaceReceiver(t *testing.T, site *site) {
	signer := must(webhooks.NewWebhook(s.HookSecret))
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if err := signer.VerifyIgnoringTimestamp(body, r.Header); err != nil || r.Header.Get("Authorization") != hookAuthorization {
			t.Errorf("a notification came with the authorization %q, and its signature: %v", r.Header.Get("Authorization"), err)
		}
	}))
	t.Cleanup(receiver.Close)
	site.Must(200, "PUT /destinations/office", fmt.Sprintf(`{"url": %q, "topics": ["meter_silent", "batch_ended"]}`, receiver.URL))
}
