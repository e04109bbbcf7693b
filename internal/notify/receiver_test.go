package notify_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestMain(m *testing.M) { servertest.RunWithoutLeaks(m) }

type received struct {
	path   string
	header http.Header
	body   []byte
}

// receiver is a back office, which answers with status.
type receiver struct {
	URL    string
	status atomic.Int64
	// retryAfter is in seconds, and is sent unless it is zero.
	retryAfter atomic.Int64
	mu         sync.Mutex
	got        []received
}

func startReceiver(t *testing.T) *receiver {
	r := &receiver{}
	r.status.Store(http.StatusNoContent)
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.got = append(r.got, received{request.URL.Path, request.Header, body})
		w.Header().Set("Location", "/elsewhere")
		if seconds := r.retryAfter.Load(); seconds > 0 {
			w.Header().Set("Retry-After", fmt.Sprint(seconds))
		}
		w.WriteHeader(int(r.status.Load()))
	}))
	t.Cleanup(web.Close)
	r.URL = web.URL + "/hook"
	return r
}

func (r *receiver) requests() []received {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.got)
}

// site is a node with the meter m1 and a receiver, on 10 June 2026.
type site struct {
	*servertest.Node
	t        *testing.T
	gateway  *servertest.Gateway
	clock    *servertest.Clock
	receiver *receiver
}

func newSite(t *testing.T, database string) *site {
	s := &site{t: t, clock: servertest.NewClock("2026-06-10T10:01:00+02:00"), receiver: startReceiver(t)}
	s.Node = servertest.Start(t, server.Config{Database: database, Now: s.clock.Now})
	s.gateway = servertest.StartGateway(t, sim.Options{Now: s.clock.Now}, servertest.Meters(1)...)
	s.Must(http.StatusNoContent, "DELETE /schedules/nightly", "")
	s.AddMeter("m1", s.gateway.Address, 1)
	return s
}

// subscribe registers the receiver as d. Fields are JSON members.
func (s *site) subscribe(fields string) metering.Destination {
	s.t.Helper()
	return servertest.Decode[metering.Destination](s.Must(http.StatusCreated, "PUT /destinations/d", fmt.Sprintf(`{"url": %q, %s}`, s.receiver.URL, fields)))
}

func (s *site) log() []metering.NotificationDelivery {
	return servertest.All[metering.NotificationDelivery](s.Client, "/deliveries?destination=d")
}

func (s *site) settle() {
	s.t.Helper()
	servertest.Eventually(s.t, "nothing is pending", func() bool { return servertest.Get[metering.Destination](s.Client, "/destinations/d").Pending == 0 })
}

// told returns what the receiver has got since the last time, once nothing is pending.
func (s *site) told() (notifications []metering.Notification) {
	s.t.Helper()
	s.settle()
	s.receiver.mu.Lock()
	defer s.receiver.mu.Unlock()
	for _, request := range s.receiver.got {
		notifications = append(notifications, servertest.Parse[metering.Notification](s.t, request.body))
	}
	s.receiver.got = nil
	return notifications
}

// toldOnce is told for exactly one notification.
func (s *site) toldOnce(topic metering.Topic) metering.NotificationData {
	s.t.Helper()
	told := s.told()
	if len(told) != 1 || told[0].Type != topic {
		s.t.Fatalf("told %+v, want one %s", told, topic)
	}
	return told[0].Data
}

func (s *site) toldNothing(after string) {
	s.t.Helper()
	if told := s.told(); len(told) > 0 {
		s.t.Errorf("after %s: told %+v", after, told)
	}
}
