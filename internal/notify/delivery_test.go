package notify_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const ofCommands = `"topics": ["command_ended"]`

func TestNotificationIsSignedAsStandardWebhooksSays(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	secret := s.subscribe(ofCommands + `, "authorization": "Basic YTpi"`).Secret
	shown := s.Must(http.StatusOK, "PUT /destinations/d", `{"url": "`+s.receiver.URL+`", `+ofCommands+`}`).Body
	s.Run("m1", readClock)
	s.settle()

	got := s.receiver.requests()[0]
	id, stamp := got.header.Get("webhook-id"), got.header.Get("webhook-timestamp")
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	if err != nil || len(key) < 24 {
		t.Fatalf("the secret %q: %v", secret, err)
	}
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%s.%s", id, stamp, got.body)
	if want := "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil)); got.header.Get("webhook-signature") != want {
		t.Errorf("signed %q, want %q", got.header.Get("webhook-signature"), want)
	}
	seconds, _ := strconv.ParseInt(stamp, 10, 64)
	if s.clock.Now().Sub(time.Unix(seconds, 0)).Abs() > 5*time.Minute || id != s.log()[0].ID || got.header.Get("Authorization") != "Basic YTpi" {
		t.Errorf("the headers: %v", got.header)
	}
	if all := string(shown) + string(s.Do("GET /destinations", "").Body) + s.Log(); strings.Contains(all, secret) || strings.Contains(all, "YTpi") {
		t.Errorf("a secret was shown again: %s", all)
	}
}

func TestDeliveryBacksOffAndOutlivesARestartUnderOneID(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.subscribe(ofCommands)
		s.receiver.status.Store(http.StatusServiceUnavailable)
		s.Run("m1", readClock)
		servertest.Eventually(t, "three attempts have failed", func() bool { return s.log()[0].Attempts >= 3 })
		s.Node = s.Restart()
		s.receiver.status.Store(http.StatusOK)
		s.settle()

		delivery, requests := s.log()[0], s.receiver.requests()
		for _, request := range requests {
			if request.header.Get("webhook-id") != delivery.ID || string(request.body) != string(requests[0].body) {
				t.Errorf("an attempt differs from the first: %s", request.body)
			}
		}
		log := delivery.Log
		if delivery.Status != metering.Delivered || log[0].HTTPStatus != 503 || log[0].Error == "" || log[len(log)-1].Error != "" {
			t.Errorf("the delivery: %+v", delivery)
		}
		// The waits are 2 s and then 4 s, at a tenth of the pace.
		if first, second := log[1].At.Sub(log[0].At), log[2].At.Sub(log[1].At); first < 199*time.Millisecond || second < 399*time.Millisecond {
			t.Errorf("waited %s and then %s", first, second)
		}
	})
}

func TestRedirectIsNotFollowedAndAFailureCanBeReplayed(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, database)
		s.subscribe(ofCommands)
		s.Run("m1", readClock)
		s.told()
		s.receiver.status.Store(http.StatusTemporaryRedirect)
		s.Run("m1", readClock)
		// A jump under a running node would make its lease lapse, and two workers deliver.
		s.Stop()
		s.clock.Set(s.clock.Now().Add(73 * time.Hour))
		s.Node = s.Restart()
		s.settle()
		failed, delivered := s.log()[0], s.log()[1]
		if failed.Status != metering.DeliveryFailed || !strings.Contains(failed.Log[0].Error, "redirect") {
			t.Errorf("after three days: %+v", failed)
		}
		for _, request := range s.receiver.requests() {
			if request.path != "/hook" {
				t.Errorf("followed a redirect to %s", request.path)
			}
		}

		s.told()
		s.receiver.status.Store(http.StatusAccepted)
		for _, replay := range []struct{ request, body, id string }{
			{"POST /destinations/d/replay", `{"status": "failed"}`, failed.ID},
			{"POST /deliveries/" + delivered.ID + "/replay", "", delivered.ID},
		} {
			s.Must(http.StatusAccepted, replay.request, replay.body)
			if told := s.told(); len(told) != 1 || told[0].ID != replay.id {
				t.Errorf("%s: told %+v", replay.request, told)
			}
		}
		s.Must(http.StatusNoContent, "DELETE /destinations/d", "")
		s.Must(http.StatusNotFound, "GET /deliveries/"+failed.ID, "")
	})
}

func TestOnlyAnAdminNamesDestinations(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	s.subscribe(ofCommands)
	operator, url := s.As(metering.Operator), `{"url": "`+s.receiver.URL+`", `
	operator.Must(http.StatusForbidden, "PUT /destinations/e", url+ofCommands+"}")
	for _, request := range []string{
		"GET /destinations", "GET /destinations/d", "DELETE /destinations/d", "POST /destinations/d/replay",
		"GET /deliveries", "GET /deliveries/x", "POST /deliveries/x/replay",
	} {
		operator.Must(http.StatusForbidden, request, "")
	}
	s.Must(http.StatusBadRequest, "POST /meters/m1/commands", url+`"type": "read_clock"}`)
	for field, body := range map[string]string{
		"url":           `{"url": "ftp://127.0.0.1/", ` + ofCommands + `}`,
		"topics":        url + `"topics": []}`,
		"secret":        url + ofCommands + `, "secret": "hunter2"}`,
		"authorization": url + ofCommands + `, "authorization": "a\r\nHost: b"}`,
	} {
		if problem := servertest.Decode[servertest.Problem](s.Must(http.StatusBadRequest, "PUT /destinations/e", body)); problem.Field != field {
			t.Errorf("%s: %+v", body, problem)
		}
	}
}
