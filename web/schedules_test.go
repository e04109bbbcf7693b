package web_test

import (
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestAScheduleIsSaidInWordsWithItsNextRuns(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	form := []string{"id", "sundays", "type", "read_billing", "only", "closed", "group", "north", "repeat", "weekly", "weekday", "7", "clock", "06:05", "time_zone", "Atlantic/Canary"}
	admin.post("/schedules/_new/edit", append([]string{"clock", "late"}, form...)...).rejects("clock")
	list := admin.post("/schedules/_new/edit", form...).want(200, "Every week: Sunday at 06:05", "only: closed")
	if runs := strings.Count(list.html, " 06:05</li>"); runs != 3 {
		t.Errorf("%d runs are shown at 06:05", runs)
	}
	admin.post("/schedules/sundays/edit", admin.get("/schedules/sundays/edit").resent("window", "1h")...).want(200, "only: closed")
	if s := servertest.Get[metering.Schedule](node.Client, "/schedules/sundays"); s.Cron != "5 6 * * 0" || s.TimeZone != "Atlantic/Canary" || s.Window.String() != "1h0m0s" {
		t.Errorf("got %+v", s)
	}
	admin.post("/schedules/_new/edit", append([]string{"id", "once", "repeat", "once", "at", "2020-01-01T00:00"}, form...)...).rejects("at")
	signedIn(t, node, metering.Viewer).post("/schedules/sundays/pause", "paused", "true").want(403)
	admin.post("/schedules/sundays/delete").want(200).omits("sundays")
}

func TestPausingAScheduleKeepsItsKeys(t *testing.T) {
	t.Parallel()
	const key = "918273645"
	node, admin := startOffice(t, server.Config{})
	node.Must(201, "PUT /schedules/keys", `{"cron": "0 0 1 1 *", "meter": "m1", "command": {"type": "program", "params": {"settings": {"read_key": `+key+`}}}}`)
	admin.post("/schedules/_new/edit", "id", "scan", "type", "scan", "line", "tcp://127.0.0.1:9", "link_addresses", "1-3", "keys", key, "repeat", "cron", "cron", "0 0 1 1 *").want(200)
	for _, id := range []string{"keys", "scan"} {
		admin.post("/schedules/"+id+"/pause", "paused", "true").want(200, "Paused").omits(key)
		admin.get("/schedules/" + id + "/edit").want(200).omits(key)
		if s, err := node.Admin.Schedule(t.Context(), id); err != nil || !s.Paused || !strings.Contains(string(s.SecretParams), key) {
			t.Errorf("%s lost its key, or is not paused: %v", id, err)
		}
	}
	signedIn(t, node, metering.Operator).post("/schedules/keys/pause", "paused", "false").want(403)
}
