package server_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"regexp"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestEveryRouteNeedsAToken(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	for path, item := range servertest.Spec().Paths.Map() {
		for method := range item.Operations() {
			for _, token := range []string{"", "wrong"} {
				stranger := n.Client
				stranger.Token = token
				stranger.Must(401, method+" "+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "1"), "{}")
			}
		}
	}
}

func TestEachRoleStopsWhereItShould(t *testing.T) {
	s := plainSite(t, 1)
	viewer, operator := s.As(metering.Viewer), s.As(metering.Operator)
	const later = `"not_before": "2027-01-01T00:00:00Z"`
	read, write := s.Send("m1", `{"type": "read_clock", `+later+`}`), s.Send("m1", `{"type": "set_clock", `+later+`}`)
	readBatch, writeBatch := s.SendBatch("all", `{"type": "read_clock", `+later+`}`), s.SendBatch("all", `{"type": "set_clock", `+later+`}`)
	const schedule = `{"cron": "@yearly", "group": "all", "command": {"type": "TYPE"}}`
	s.Must(201, "PUT /schedules/writes", strings.Replace(schedule, "TYPE", "set_clock", 1))
	for _, c := range []struct {
		least         metering.Role
		request, body string
	}{
		{metering.Viewer, "GET /meters/m1", ""},
		{metering.Viewer, "GET /meters/m1/intervals", ""},
		{metering.Viewer, "GET /commands/" + write.ID + "/trace", ""},
		{metering.Viewer, "GET /exports/meters", ""},
		{metering.Operator, "POST /meters/m1/commands", `{"type": "collect"}`},
		{metering.Operator, "POST /groups/all/commands", `{"type": "read_clock"}`},
		{metering.Operator, "POST /commands/" + read.ID + "/cancel", ""},
		{metering.Operator, "POST /batches/" + readBatch.ID + "/cancel", ""},
		{metering.Operator, "PUT /schedules/reads", strings.Replace(schedule, "TYPE", "collect", 1)},
		{metering.Operator, "DELETE /schedules/reads", ""},
		{metering.Admin, "POST /meters/m1/commands", `{"type": "set_clock"}`},
		{metering.Admin, "POST /groups/all/commands", `{"type": "set_clock"}`},
		{metering.Admin, "POST /commands/" + write.ID + "/cancel", ""},
		{metering.Admin, "POST /batches/" + writeBatch.ID + "/cancel", ""},
		{metering.Admin, "POST /batches/" + writeBatch.ID + "/retry", ""},
		{metering.Admin, "PUT /schedules/other", strings.Replace(schedule, "TYPE", "set_clock", 1)},
		{metering.Admin, "PUT /schedules/writes", strings.Replace(schedule, "TYPE", "collect", 1)},
		{metering.Admin, "PUT /meters/m1", `{}`},
		{metering.Admin, "POST /meters/m1/accept-swap", ""},
		{metering.Admin, "PUT /lines/1", `{}`},
		{metering.Admin, "PUT /groups/g", `{}`},
		{metering.Admin, "DELETE /groups/g", ""},
		{metering.Admin, "PUT /modem-pools/p", `{"modems": ["serial:///dev/ttyS9"]}`},
		{metering.Admin, "GET /modem-pools/p", ""},
		{metering.Admin, "GET /modem-pools", ""},
		{metering.Admin, "DELETE /modem-pools/p", ""},
		{metering.Admin, "POST /scans", `{"line": "` + s.gateway.Address + `", "params": {"link_addresses": "1", "keys": [1]}}`},
		{metering.Admin, "POST /discoveries/99/adopt", ""},
		{metering.Admin, "DELETE /discoveries/99", ""},
		{metering.Admin, "POST /imports/meters", "id,name\nm1,One\n"},
		{metering.Admin, "GET /tokens", ""},
		{metering.Admin, "POST /tokens", `{"name": "more", "role": "viewer"}`},
		{metering.Admin, "DELETE /tokens/more", ""},
		{metering.Admin, "DELETE /meters/m1", ""},
	} {
		for i, client := range []servertest.Client{viewer, operator, s.Client} {
			role := []metering.Role{metering.Viewer, metering.Operator, metering.Admin}[i]
			if status := client.Do(c.request, c.body).Status; (status == 403) == (role == c.least) || status == 400 || status >= 500 {
				t.Errorf("%s as %s: status %d", c.request, role, status)
			}
			if role == c.least {
				break
			}
		}
	}
}

func TestRevokedTokenStopsWorkingAndItsNameIsNotReused(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	viewer := n.As(metering.Viewer)
	viewer.Must(200, "GET /meters", "")
	n.Must(204, "DELETE /tokens/the-viewer", "")
	viewer.Must(401, "GET /meters", "")
	n.Must(409, "POST /tokens", `{"name": "the-viewer", "role": "admin"}`)
	if list := string(n.Must(200, "GET /tokens", "").Body); strings.Contains(list, viewer.Token) || !strings.Contains(list, "revoked_at") {
		t.Errorf("tokens: %s", list)
	}
}

func TestNoKeyOrTokenIsInTheDatabaseFile(t *testing.T) {
	s := plainSite(t, 1)
	const key = 3735027519
	token := s.As(metering.Admin).Token
	s.Must(200, "PUT /meters/m1", `{"read_key": 3735027519, "write_key": 3735027519, "name": "a name in plain text"}`)
	s.Run("m1", `{"type": "read_clock"}`)
	scan := `"params": {"link_addresses": "1", "keys": [3735027519]}`
	s.Must(200, "POST /scans?wait=true", `{"line": "`+s.gateway.Address+`", `+scan+`}`)
	s.Must(201, "PUT /schedules/scan", `{"cron": "@daily", "line": "`+s.gateway.Address+`", "command": {"type": "scan", `+scan+`}}`)
	s.Stop()
	file, err := os.ReadFile(s.Config.Database)
	if err != nil || !bytes.Contains(file, []byte("a name in plain text")) {
		t.Fatalf("this is not the database: %v", err)
	}
	for _, secret := range [][]byte{[]byte("3735027519"), binary.BigEndian.AppendUint32(nil, key), binary.LittleEndian.AppendUint32(nil, key), []byte(token)} {
		if bytes.Contains(file, secret) || strings.Contains(s.Log(), string(secret)) {
			t.Errorf("%q is in the database or the log", secret)
		}
	}
}
