package notify_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"headend/internal/metering"
	"headend/internal/notify"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func (s *site) save(fields string) {
	s.t.Helper()
	s.Must(http.StatusOK, "PUT /destinations/d", fmt.Sprintf(`{"url": %q, %s}`, s.receiver.URL, fields))
}

func TestDestinationThatIsGoneIsSentNothingUntilSavedOrReplayed(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.subscribe(ofCommands)
		for _, resume := range []func(){
			func() { s.Must(http.StatusAccepted, "POST /deliveries/"+s.log()[0].ID+"/replay", "") },
			func() { s.Must(http.StatusAccepted, "POST /destinations/d/replay", `{"status": "failed"}`) },
			func() { s.save(ofCommands); s.Run("m1", readClock) },
		} {
			s.receiver.status.Store(http.StatusGone)
			s.Run("m1", readClock)
			s.toldOnce("command_ended")
			s.Run("m1", readClock)
			s.toldNothing("a 410")
			for _, delivery := range s.log()[:2] {
				if delivery.Status != metering.DeliveryFailed || !strings.Contains(delivery.Log[0].Error, "410") {
					t.Errorf("the delivery: %+v", delivery)
				}
			}
			gone := func() bool { return servertest.Get[metering.Destination](s.Client, "/destinations/d").Gone }
			wasGone := gone()
			s.receiver.status.Store(http.StatusOK)
			if resume(); !wasGone || len(s.told()) == 0 || gone() {
				t.Errorf("gone was %v, and is %v", wasGone, gone())
			}
		}
	})
}

func TestRetryAfterHoldsTheWholeDestinationUntilItIsSaved(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.subscribe(ofCommands)
		s.receiver.status.Store(http.StatusTooManyRequests)
		s.receiver.retryAfter.Store(3600)
		s.Run("m1", readClock)
		servertest.Eventually(t, "an attempt has failed", func() bool { return s.log()[0].Attempts > 0 })
		// The node runs at a tenth of the pace.
		if first := s.log()[0]; first.NextAttempt.Sub(first.Log[0].At) < 6*time.Minute {
			t.Errorf("the delivery: %+v", first)
		}
		s.Node = s.Restart()
		for range 3 {
			s.Run("m1", readClock)
		}
		if sent := len(s.receiver.requests()); sent != 1 {
			t.Errorf("%d requests were made", sent)
		}
		s.receiver.status.Store(http.StatusOK)
		if s.save(ofCommands); len(s.told()) != 5 {
			t.Errorf("after saving: %+v", s.log())
		}
	})
}

func TestFormerSecretSignsTooForADay(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		former, current := notify.NewSecret(), notify.NewSecret()
		wantSigned := func(secrets ...string) {
			t.Helper()
			s.Run("m1", readClock)
			s.settle()
			requests := s.receiver.requests()
			got := requests[len(requests)-1]
			for _, secret := range secrets {
				if verifier, err := webhooks.NewWebhook(secret); err != nil || verifier.VerifyIgnoringTimestamp(got.body, got.header) != nil {
					t.Errorf("a secret does not verify %v", got.header)
				}
			}
			if signatures := strings.Fields(got.header.Get("webhook-signature")); len(signatures) != len(secrets) {
				t.Errorf("signed %v, want %d", signatures, len(secrets))
			}
		}
		s.subscribe(ofCommands + `, "secret": "` + former + `"`)
		wantSigned(former)
		for range 2 {
			s.save(ofCommands + `, "secret": "` + current + `"`)
			wantSigned(current, former)
		}
		s.Stop()
		s.clock.Set(s.clock.Now().Add(25 * time.Hour))
		s.Node = s.Restart()
		wantSigned(current)
	})
}
