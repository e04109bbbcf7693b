package server_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestBadInputNamesTheFieldAndTheFix(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		n := servertest.Start(t, server.Config{Database: database, AllowLines: []string{"127.0.0.0/8"}})
		n.AddMeter("m", "tcp://127.0.0.1:4001", 1)
		const command = "POST /meters/m/commands"
		for _, c := range []struct{ request, body, field, advice string }{
			{"PUT /meters/new", `{"link_address": 1, "read_key": 1}`, "line", "tcp://"},
			{"PUT /meters/new", `{"line": "tcp://127.0.0.1:1", "link_address": 1}`, "read_key", "needs"},
			{"PUT /meters/a%20b", `{}`, "id", "letters"},
			{"PUT /meters/m", `{"id": "other"}`, "id", "leave it out"},
			{"PUT /meters/m", `{"link_address": 65536}`, "link_address", "0 to 65535"},
			{"PUT /meters/m", `{"link_address": "7"}`, "link_address", "without quotes"},
			{"PUT /meters/m", `{"link_address": 7.0}`, "link_address", "whole number"},
			{"PUT /meters/m", `{"read_key": 98765432109}`, "read_key", "0 to 4294967295"},
			{"PUT /meters/m", `{"read_key": 987654321.0}`, "read_key", "whole number"},
			{"PUT /meters/m", `{"readkey": 987654321}`, "readkey", "spelling"},
			{"PUT /meters/m", `{"line": "127.0.0.1:4001"}`, "line", "tcp://host:port"},
			{"PUT /meters/m", `{"line": "tcp://127.0.0.1:1?timeout=2"}`, "line", "unit"},
			{"PUT /meters/m", `{"line": "serial:///dev/ttyUSB0"}`, "line", "--allow-lines"},
			{"PUT /meters/m", `{"time_zone": "Local"}`, "time_zone", "Europe/Madrid"},
			{"PUT /meters/m", `{"cups": "ES9999000000000001SD"}`, "cups", "give DS"},
			{"PUT /meters/m", `{"name": "a\u0000b"}`, "name", "control character"},
			{"PUT /meters/m", `{"protocol": "dlms"}`, "protocol", "iec102"},
			{"PUT /meters/m", `{"installed_on": "01/02/2026"}`, "installed_on", "2026-06-01"},
			{"PUT /meters/m", `{"read_key": 987654321,}`, "", "at byte 24"},
			{"PUT /meters/m", `[]`, "", "JSON object"},
			{"DELETE /meters/m?prge=true", ``, "prge", "spelling"},
			{command, ``, "", "JSON object"},
			{command, `{}`, "type", "required"},
			{command, `{"type": "disconnect"}`, "type", "read_curve"},
			{command, `{"type": "scan"}`, "type", "line"},
			{command, `{"type": "read_clock", "timeout_seconds": -1}`, "timeout_seconds", "from 1"},
			{command, `{"type": "read_clock", "timeout_seconds": 0}`, "timeout_seconds", "from 1"},
			{command, `{"type": "read_clock", "not_before": "tomorrow"}`, "not_before", "RFC 3339"},
			{command, `{"type": "read_clock", "params": {"x": 1}}`, "params.x", "no such field"},
			{command, `{"type": "read_curve", "params": {"period": 10}}`, "params.period", "5, 15, 30 or 60"},
			{command, `{"type": "read_curve", "params": {"period": 0}}`, "params.period", "leave it out"},
			{command, `{"type": "read_curve", "params": {"from": "", "to": ""}}`, "params.from", "leave it out"},
			{command, `{"type": "read_curve", "params": {"period": "15"}}`, "params.period", "whole number"},
			{command, `{"type": "read_curve", "params": {"from": 20260601}}`, "params.from", "string"},
			{command, `{"type": "read_curve", "params": {"from": "2026-02-30", "to": "2026-03-02"}}`, "params.from", "2026-06-01"},
			{command, `{"type": "read_curve", "params": {"from": "2026-06-01T00:00:00", "to": "2026-06-02"}}`, "params.from", "offset"},
			{command, `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-01"}}`, "params.to", "to the next"},
			{command, `{"type": "read_curve", "params": {"from": "2001-06-01", "to": "2026-06-01"}}`, "params.from", "split"},
			{command, `{"type": "read_billing", "params": {"contract": 4}}`, "params.contract", "1, 2 or 3"},
			{command, `{"type": "collect", "params": {"from": "2090-01-01"}}`, "params.from", "still to come"},
			{"GET /meters/m/intervals?period=7", ``, "period", "5, 15, 30 or 60"},
			{"GET /meters/m/intervals?period=x", ``, "period", "openapi"},
			{"GET /meters/m/intervals?from=yesterday", ``, "from", "2026-06-01"},
			{"GET /meters/m/intervals?cursor=!", ``, "cursor", "next"},
			{"GET /meters?limit=0", ``, "limit", "at least 1"},
			{"GET /meters?limit=10001", ``, "limit", "10000"},
			{"GET /meters?sort=size", ``, "sort", "last_contact"},
			{"GET /meters?no_contact_for=2days", ``, "no_contact_for", "24h"},
			{"GET /meters?q=%00", ``, "", "text"},
			{"GET /commands?status=done", ``, "status", "succeeded"},
			{"PUT /lines/1", `{"options": {"timeout": "soon"}}`, "options.timeout", "unit"},
			{"PUT /lines/1", `{"options": {"baud": 9600}}`, "options", "serial"},
			{"PUT /groups/g", `{"filter": {}}`, "filter", "every meter"},
			{"PUT /groups/g", `{"filter": {"fault": "bad"}}`, "filter.fault", "no_answer"},
			{"PUT /schedules/s", `{"cron": "61 * * * *", "group": "all", "command": {"type": "collect"}}`, "cron", "10 0 * * *"},
			{"PUT /schedules/s", `{"cron": "0 0 30 2 *", "group": "all", "command": {"type": "collect"}}`, "cron", "no date"},
			{"PUT /schedules/s", `{"at": "2020-01-01T00:00:00Z", "group": "all", "command": {"type": "collect"}}`, "at", "passed"},
			{"PUT /schedules/s", `{"cron": "@daily", "command": {"type": "collect"}}`, "group", "one of"},
			{"PUT /schedules/s", `{"cron": "@daily", "group": "none", "command": {"type": "collect"}}`, "group", "no group"},
			{"PUT /schedules/s", `{"cron": "@daily", "meter": "m", "command": {"type": "read_curve", "params": {"period": 1}}}`, "command.params.period", "60"},
			{"POST /scans", `{"line": "tcp://127.0.0.1:1", "params": {"link_addresses": "9-1", "keys": [1]}}`, "params.link_addresses", "1-20"},
			{"POST /tokens", `{"name": "x", "role": "root"}`, "role", "viewer"},
		} {
			reply := n.Do(c.request, c.body)
			problem := servertest.Decode[servertest.Problem](reply)
			if reply.Status != 400 || problem.Code != metering.CodeInvalid || problem.Field != c.field ||
				!strings.Contains(problem.Detail, c.advice) || strings.Contains(problem.Detail, "98765432") {
				t.Errorf("%s %s: %s", c.request, c.body, reply.Body)
			}
		}
		n.Must(413, "PUT /meters/m", `{"name": "`+strings.Repeat("x", 1<<20)+`"}`)
		n.Must(404, "GET /nothing", "")
		wantEqual(t, "Allow", n.Must(405, "POST /meters/m", "").Header.Get("Allow"), "DELETE, GET, PUT")
		wantEqual(t, "commands accepted", len(servertest.All[metering.Command](n.Client, "/commands?")), 0)
	})
}

func TestJSONIsReadAsWindowsSavesIt(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	n.AddMeter("m", "tcp://127.0.0.1:4001", 1)
	utf16 := "\xff\xfe"
	for _, r := range `{"name": "Cádiz"}` {
		utf16 += string([]byte{byte(r), 0})
	}
	for _, body := range []string{"\ufeff{\"name\": \"Cádiz\"}\r\n", utf16} {
		n.Must(200, "PUT /meters/m", `{"name": ""}`)
		wantEqual(t, "name", servertest.Decode[metering.Meter](n.Must(200, "PUT /meters/m", body)).Name, "Cádiz")
	}
	n.Must(400, "PUT /meters/m", "{\"name\": \"C\xe1diz\"}")
}

func TestHealthAndDescriptionAreOpenToAll(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	for path, want := range map[string]string{"/healthz": "200 ok", "/readyz": "200 ok", "/openapi.yaml": "200 openapi: 3"} {
		response, err := client.Get(n.URL + path)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if got := fmt.Sprint(response.StatusCode, " ", string(body)); !strings.HasPrefix(got, want) {
			t.Errorf("%s: %.80s", path, got)
		}
	}
}
