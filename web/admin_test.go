package web_test

import (
	"regexp"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestUsersAndTokensAreManagedInThePanel(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin := signedIn(t, node, metering.Admin)
	admin.post("/admin/users", "name", "night-shift", "role", "operator", "password", "short").want(400, `value="night-shift"`, `name="password" aria-invalid`)
	admin.post("/admin/users", "name", "night-shift", "role", "operator", "password", "long enough to pass").want(200, "night-shift is saved")
	stranger(t, node).post("/login", "username", "night-shift", "password", "long enough to pass", "next", "/reference").want(200, "Sign out")
	admin.post("/admin/users/admin/delete").want(409)

	token := regexp.MustCompile(`he_\w+`).FindString(admin.post("/admin/tokens", "name", "billing", "role", "viewer").want(200).html)
	program := servertest.NewClient(t, node.URL, token)
	program.Must(200, "GET /meters", "")
	if strings.Contains(admin.post("/admin/tokens/billing/delete").want(200, "Revoked").html, token) {
		t.Error("the token was shown again")
	}
	program.Must(401, "GET /meters", "")
}

func TestPoolsAndDestinationsAreManagedInThePanel(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin := signedIn(t, node, metering.Admin)
	admin.post("/admin/modems", "id", "gsm", "modems", "serial:///dev/ttyS8", "guard", "2").want(400, `name="guard" aria-invalid`, "serial:///dev/ttyS8")
	admin.post("/admin/modems", "id", "gsm", "modems", "serial:///dev/ttyS8\r\nserial:///dev/ttyS9\r\n", "guard", "2s").want(200, "ttyS9", "Free")
	admin.get("/admin/modems?edit=gsm").want(200, `value="2s"`, "ATZ\nATE0")

	// The node's own health check refuses a post, so the delivery stays pending.
	admin.post("/admin/notifications", "id", "erp", "url", node.URL+"/healthz", "format", "json", "topics", "batch_ended").want(200, "whsec_")
	admin.get("/admin/notifications?edit=erp").want(200, `value="batch_ended" checked`)
	node.SendBatch("all", `{"type": "read_clock"}`)
	replay := regexp.MustCompile(`/admin/deliveries/[^/]+/replay`).FindString(admin.get("/admin/deliveries?destination=erp").want(200, "Batch ended").html)
	admin.header.Set("Referer", node.URL+"/admin/deliveries")
	admin.post(replay).want(200, "It will be sent again")
}

func TestLogSaysWhoChangedWhatAndShowsNoKey(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node := startNode(t, server.Config{Database: database})
		other := node.As(metering.Admin)
		other.Must(201, "PUT /meters/m1", `{"name": "<b>Bakery</b>", "line": "tcp://127.0.0.1:4001", "link_address": 7, "read_key": 987654321}`)
		other.Must(400, "PUT /meters/refused", `{"name": "never saved"}`)
		page := signedIn(t, node, metering.Admin).get("/admin/log?actor=the-admin").want(200, "Saved", "m1", "link_address 7", `read_key "********"`, "<b>Bakery</b>")
		for _, text := range []string{"987654321", "never saved", "<b>"} {
			if strings.Contains(page.html, text) {
				t.Errorf("the log shows %q", text)
			}
		}
	})
}

func TestReferenceHasEveryRouteWithACurlLine(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	page := signedIn(t, node, metering.Viewer).get("/reference").want(200, `-X PUT -d @meter.json '`+node.URL+`/api/v1/meters/{id}'`)
	for path, item := range servertest.Spec().Paths.Map() {
		for method := range item.Operations() {
			page.want(200, "<strong>"+method+"</strong> "+path+"<")
		}
	}
}
