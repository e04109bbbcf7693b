package service

import (
	"encoding/json"
	"log/slog"
	"testing"
	"time"

	"headend/internal/iec102"
	"headend/internal/line"
	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

// No dispatcher runs in these tests, so nothing calls this line.
const testLine = "tcp://127.0.0.1:4001"

var testNow = time.Date(2026, 6, 10, 8, 0, 0, 0, time.UTC)

// fixture is a service with two meters. Of these, m1 has a write key, and m2 has none.
type fixture struct {
	*Service
	t     *testing.T
	admin Caller
}

func newFixture(t *testing.T, limits Limits) fixture {
	t.Helper()
	now := func() time.Time { return testNow }
	db, err := store.Open(t.Context(), store.Config{
		Database: storetest.SQLite(t), SecretKey: storetest.SecretKey, Now: now, Log: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	f := fixture{t: t, Service: &Service{
		Store: db, Drivers: map[string]metering.Driver{metering.DefaultProtocol: iec102.Driver{}}, Dialer: &line.Dialer{}, Limits: limits, Now: now,
	}}
	f.admin = f.as(metering.Admin)
	for id, keys := range map[string]string{"m1": `"link_address": 1, "read_key": 1, "write_key": 2`, "m2": `"link_address": 2, "read_key": 1`} {
		in := metering.MeterInput{ID: id, Line: new(testLine)}
		if err := json.Unmarshal([]byte("{"+keys+"}"), &in); err != nil {
			t.Fatal(err)
		}
		if _, _, err := f.admin.SaveMeter(t.Context(), in); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func (f fixture) as(role metering.Role) Caller {
	return f.As(metering.Actor{Name: string(role), Role: role})
}

// send sends a request to "line", "group", "selection", "schedule" or a meter, and gives the id of what that made.
func (f fixture) send(c Caller, to string, request BatchRequest, key string) (string, error) {
	ctx := f.t.Context()
	switch to {
	case "line":
		sent, err := c.Scan(ctx, testLine, request.Request, key)
		return sent.ID, err
	case "group":
		sent, err := c.SendToGroup(ctx, metering.AllMeters, request, key)
		return sent.ID, err
	case "selection":
		sent, err := c.SendToMeters(ctx, []string{"m1", "m2"}, request.Request)
		return sent.ID, err
	case "schedule":
		saved, _, err := c.SaveSchedule(ctx, "s", metering.ScheduleInput{Cron: "@daily", Group: metering.AllMeters, Command: request.Request})
		return saved.ID, err
	}
	sent, err := c.Send(ctx, to, request.Request, key)
	return sent.ID, err
}

// request reads the members of a request's JSON.
func (f fixture) request(members string) (request BatchRequest) {
	f.t.Helper()
	if err := json.Unmarshal([]byte("{"+members+"}"), &request); err != nil {
		f.t.Fatal(err)
	}
	return request
}

func (f fixture) mustSend(to, members, key string) string {
	f.t.Helper()
	id, err := f.send(f.admin, to, f.request(members), key)
	if err != nil {
		f.t.Fatalf("%s to %s: %v", members, to, err)
	}
	return id
}

func (f fixture) countCommands() int {
	f.t.Helper()
	page, err := f.admin.Commands(f.t.Context(), metering.CommandFilter{}, metering.Span{}, metering.Paging{})
	if err != nil {
		f.t.Fatal(err)
	}
	return len(page.Items)
}

const (
	readClock = `"type": "read_clock"`
	setClock  = `"type": "set_clock"`
	scan      = `"params": {"link_addresses": "1", "keys": [1]}`
	program   = `"type": "program", "params": {"settings": {"clock_source": "mains"}}`
)

func TestEveryWayToSendTakesTheRoleOfTheType(t *testing.T) {
	t.Parallel()
	f := newFixture(t, Limits{})
	for _, c := range []struct {
		request string
		targets []string
		least   metering.Role
	}{
		{readClock, []string{"m1", "group", "selection", "schedule"}, metering.Operator},
		{setClock, []string{"m1", "group", "selection", "schedule"}, metering.Admin},
		{program, []string{"m1", "group", "schedule"}, metering.Admin},
		{scan, []string{"line"}, metering.Admin},
	} {
		for _, to := range c.targets {
			for _, role := range []metering.Role{metering.Viewer, metering.Operator, metering.Admin} {
				want := metering.CodeForbidden
				if role.Includes(c.least) {
					want = ""
				}
				if _, err := f.send(f.as(role), to, f.request(c.request), ""); metering.CodeOf(err) != want {
					t.Errorf("%s sends %s to %s: %v", role, c.request, to, err)
				}
			}
		}
	}
}

func TestStoppingOrRepeatingTakesTheRoleOfSending(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, Limits{}), t.Context()
	operator := f.as(metering.Operator)
	for request, want := range map[string]metering.Code{readClock: "", setClock: metering.CodeForbidden} {
		id := f.mustSend("m1", request, "")
		_, cancelErr := operator.Cancel(ctx, id)
		if _, err := f.admin.Cancel(ctx, id); err != nil {
			t.Fatal(err)
		}
		_, retryErr := operator.Retry(ctx, id)
		_, batchErr := operator.CancelBatch(ctx, f.mustSend("group", request, ""))
		scheduleErr := operator.DeleteSchedule(ctx, f.mustSend("schedule", request, ""))
		for action, err := range map[string]error{"cancel": cancelErr, "retry": retryErr, "cancel a batch of": batchErr, "delete a schedule of": scheduleErr} {
			if metering.CodeOf(err) != want {
				t.Errorf("%s %s: %v", action, request, err)
			}
		}
	}
}

func TestTheRoleIsCheckedBeforeAnythingIsLookedUp(t *testing.T) {
	t.Parallel()
	f := newFixture(t, Limits{})
	request := f.request(`"type": "program", "params": {"settings": {"contracts": [{"contract": 1, "template": "none"}]}}`)
	if _, err := f.send(f.as(metering.Operator), "m1", request, ""); metering.CodeOf(err) != metering.CodeForbidden {
		t.Error(err)
	}
}

func TestARefusedRequestQueuesNothing(t *testing.T) {
	t.Parallel()
	f := newFixture(t, Limits{})
	for _, c := range []struct {
		to, request, key string
		code             metering.Code
		field            string
	}{
		{"m3", readClock, "", metering.CodeNotFound, ""},
		{"m2", setClock, "", metering.CodeUnsupported, ""},
		{"m1", `"type": "read_mind"`, "", metering.CodeInvalid, "type"},
		{"m1", `"type": "scan", ` + scan, "", metering.CodeInvalid, "type"},
		{"m1", `"type": "read_curve", "params": {"period": 7}`, "", metering.CodeInvalid, "params.period"},
		{"m1", readClock + `, "timeout_seconds": -1`, "", metering.CodeInvalid, "timeout_seconds"},
		{"m1", readClock + `, "timeout_seconds": 604801`, "", metering.CodeInvalid, "timeout_seconds"},
		{"m1", readClock + `, "not_before": "2031-06-11T00:00:00Z"`, "", metering.CodeInvalid, "not_before"},
		{"m1", readClock, "a\x00b", metering.CodeInvalid, "Idempotency-Key"},
		{"group", readClock + `, "window": "169h"`, "", metering.CodeInvalid, "window"},
		{"group", readClock + `, "rollout": {}`, "", metering.CodeInvalid, "rollout"},
		{"group", program + `, "rollout": {"first": 0}`, "", metering.CodeInvalid, "rollout.first"},
		{"group", program + `, "rollout": {"max_failure_percent": 101}`, "", metering.CodeInvalid, "rollout.max_failure_percent"},
		{"selection", program, "", metering.CodeInvalid, "type"},
		{"schedule", `"type": "program", "params": {"settings": {"link_address": 9}}`, "", metering.CodeInvalid, "command.params.settings.link_address"},
	} {
		_, err := f.send(f.admin, c.to, f.request(c.request), c.key)
		if failure := metering.AsError(err); failure == nil || failure.Code != c.code || failure.Field != c.field {
			t.Errorf("%s to %s: got %v, want %s in %q", c.request, c.to, err, c.code, c.field)
		}
	}
	if n := f.countCommands(); n != 0 {
		t.Errorf("%d commands were queued", n)
	}
}

func TestAnIdempotencyKeyIsTiedToWhatARequestMeans(t *testing.T) {
	t.Parallel()
	f := newFixture(t, Limits{})
	const (
		curve   = `"type": "read_curve", "params": {"period": 60, "from": "2026-06-01"}`
		respelt = `"timeout_seconds": 120, "params": {"from":"2026-06-01","period":60}, "type": "read_curve"`
		key7    = `"type": "program", "params": {"settings": {"read_key": 7}}`
		key8    = `"type": "program", "params": {"settings": {"read_key": 8}}`
	)
	for name, c := range map[string]struct {
		firstTo, first, againTo, again string
		same                           bool
	}{
		"another spelling":       {"m1", curve, "m1", respelt, true},
		"a batch":                {"group", curve, "group", curve, true},
		"a scan":                 {"line", scan, "line", scan, true},
		"other parameters":       {"m1", curve, "m1", `"type": "read_curve"`, false},
		"another meter":          {"m1", curve, "m2", curve, false},
		"another time limit":     {"m1", curve, "m1", curve + `, "timeout_seconds": 5`, false},
		"another window":         {"group", curve, "group", curve + `, "window": "5m"`, false},
		"another rollout":        {"group", program, "group", program + `, "rollout": {"first": 1}`, false},
		"another key to program": {"m1", key7, "m1", key8, false},
	} {
		first, before := f.mustSend(c.firstTo, c.first, name), f.countCommands()
		again, err := f.send(f.admin, c.againTo, f.request(c.again), name)
		if c.same && again != first || !c.same && metering.CodeOf(err) != metering.CodeConflict || f.countCommands() != before {
			t.Errorf("%s: the first gave %s, and the repeat %q, %v", name, first, again, err)
		}
	}
	first := f.mustSend("m1", curve, "shared")
	if other, err := f.send(f.as(metering.Operator), "m1", f.request(curve), "shared"); err != nil || other == first {
		t.Errorf("another caller's key gave %q, %v", other, err)
	}
}

func TestAFullQueueRefusesNewWorkOfItsOwnPriority(t *testing.T) {
	t.Parallel()
	for full, wants := range map[string]map[string]metering.Code{
		"m1":    {"m1": metering.CodeTooMany, "group": "", "selection": "", "line": ""},
		"group": {"m1": "", "group": metering.CodeTooMany, "selection": metering.CodeTooMany, "line": metering.CodeTooMany},
	} {
		limits := Limits{MaxQueuedUrgent: 1}
		if full == "group" {
			limits = Limits{MaxQueued: 2}
		}
		f := newFixture(t, limits)
		first := f.mustSend(full, readClock, "first")
		for to, want := range wants {
			request := readClock
			if to == "line" {
				request = scan
			}
			if _, err := f.send(f.admin, to, f.request(request), ""); metering.CodeOf(err) != want {
				t.Errorf("full of work for %s, sending to %s: %v", full, to, err)
			}
		}
		if again := f.mustSend(full, readClock, "first"); again != first {
			t.Errorf("a repeat gave %s, not %s", again, first)
		}
	}
}

func TestRetryMakesAnUrgentCommandForTheSameDay(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, Limits{}), t.Context()
	id := f.mustSend("m1", `"type": "read_curve", "timeout_seconds": 30`, "")
	if _, err := f.admin.Retry(ctx, id); metering.CodeOf(err) != metering.CodeConflict {
		t.Errorf("a command that has not ended: %v", err)
	}
	programmed := f.mustSend("m1", program, "")
	for _, id := range []string{id, programmed} {
		if _, err := f.admin.Cancel(ctx, id); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := f.admin.Retry(ctx, programmed); metering.CodeOf(err) != metering.CodeConflict {
		t.Errorf("a change of settings: %v", err)
	}
	later := testNow.AddDate(0, 0, 3)
	f.Now = func() time.Time { return later }
	again, err := f.admin.Retry(ctx, id)
	if err != nil || again.ID == id || !again.Urgent || !again.AsOf.Equal(testNow) || !again.Deadline.Equal(later.Add(30*time.Second)) {
		t.Errorf("got %+v, %v", again, err)
	}
}
