package web_test

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func (s shown) ticket() string {
	s.tb.Helper()
	return s.find(`name="ticket" value="([\w-]+)"`)
}

func (u user) confirm(ticket string) shown {
	u.tb.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_ = form.WriteField("ticket", ticket)
	_ = form.Close()
	return u.send(http.MethodPost, "/import/confirm", form.FormDataContentType(), &body)
}

func TestAPreviewIsConfirmedOnAnotherNodeByItsOwnUserWithinTheHour(t *testing.T) {
	t.Parallel()
	const refused = "no longer valid"
	clock := servertest.NewClock("2026-06-10T12:00:00+02:00")
	node := startNode(t, server.Config{Now: clock.Now})
	ticket := signedIn(t, node, metering.Admin).upload("id,line,link_address,read_key\na,tcp://127.0.0.1:1,1,918273645\n").want(200).ticket()

	node = node.Restart()
	if err := node.Admin.SaveUser(t.Context(), "other", metering.Admin, adminPassword); err != nil {
		t.Fatal(err)
	}
	admin, other := signedIn(t, node, metering.Admin), stranger(t, node)
	other.post("/login", "username", "other", "password", adminPassword).want(200)
	other.confirm(ticket).want(400, refused)
	admin.confirm(ticket[:len(ticket)-4]).want(400, refused)
	node.Must(404, "GET /meters/a", "")

	admin.confirm(ticket).want(200, "New: 1.")
	if meter, err := node.Admin.Meter(t.Context(), "a"); err != nil || meter.Keys.Read != 918273645 {
		t.Errorf("the key was not imported: %v", err)
	}
	clock.Set(clock.Now().Add(61 * time.Minute))
	admin.confirm(ticket).want(400, refused)
}

func TestAPoolListsTheModemsOfOtherNodes(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	node.Must(201, "PUT /modem-pools/gsm", `{"modems": ["serial://north/dev/ttyUSB7"]}`)
	signedIn(t, node, metering.Admin).get("/admin/modems").want(200, "serial://north/dev/ttyUSB7", "known only to its own node")
}
