package web_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/service"
	"headend/web"
)

// routeCase is the least role that a route takes, and a request that it would carry out.
type routeCase struct {
	role metering.Role
	id   string
	form []string
}

func takes(role metering.Role, id string, form ...string) routeCase { return routeCase{role, id, form} }

var openRoutes = []string{"GET /static/*", "GET /login", "POST /login", "POST /logout", "POST /preferences"}

func panelRoutes(t *testing.T) (routes []string) {
	router := chi.NewRouter()
	if err := web.Mount(router, &service.Service{}, "", slog.New(slog.DiscardHandler)); err != nil {
		t.Fatal(err)
	}
	_ = chi.Walk(router, func(method, pattern string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		routes = append(routes, method+" "+pattern)
		return nil
	})
	slices.Sort(routes)
	return slices.DeleteFunc(routes, func(route string) bool { return slices.Contains(openRoutes, route) })
}

// routeCases gives the node one of everything, and leaves it idle. A page that
// is not listed is for viewers, about the meter m1. Every post must be listed.
func routeCases(t *testing.T, node *servertest.Node) map[string]routeCase {
	const viewer, operator, admin = metering.Viewer, metering.Operator, metering.Admin
	later := notBeforeTomorrow()
	const dryRun = `{"type": "program", "params": {"settings": {"clock_source": "quartz"}, "dry_run": true}`
	line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(5)...).Address
	node.AddMeter("m1", line, 1, `"groups": ["north"]`, `"contracted_kw": [1]`)
	node.AddMeter("spare", line, 2, `"groups": ["spare"]`)
	node.Must(201, "PUT /meters/locked", `{"line": "`+line+`", "link_address": 3, "read_key": 99, "groups": ["locked"]}`)
	node.Must(201, "PUT /schedules/yearly", `{"cron": "0 0 1 1 *", "meter": "m1", "paused": true, "command": {"type": "read_clock"}}`)
	node.Must(201, "PUT /indicators/own", `{"days": 7, "formula": "n"}`)
	node.Must(201, "PUT /modem-pools/gsm", `{"modems": ["serial:///dev/null"]}`)
	node.Must(201, "PUT /destinations/erp", `{"url": "`+node.URL+`/healthz", "topics": ["meter_back"]}`)
	node.Must(201, "PUT /export-schedules/daily", `{"format": "csv", "folder": "out", "cron": "0 0 1 1 *", "paused": true}`)
	node.As(viewer)
	if err := node.Admin.SaveUser(t.Context(), "leaver", viewer, adminPassword); err != nil {
		t.Fatal(err)
	}
	signedIn(t, node, admin).post("/tariffs/_new/edit", flatTariff("id", "own")...).want(200)
	outage := fmt.Sprint(servertest.Decode[metering.Unavailability](node.Must(201, "POST /unavailabilities", `{"meters": ["m1"], "from": "2020-01-01", "reason": "planned_outage"}`)).ID)
	read, tried := node.Run("m1", `{"type": "collect"}`).ID, node.Run("m1", dryRun+"}").ID
	written := node.Run("m1", `{"type": "program", "params": {"settings": {"min_minutes_between_closes": 77}}}`).ID
	failed, triedAll := node.AwaitBatch(node.SendBatch("locked", `{"type": "read_clock"}`).ID).ID, node.AwaitBatch(node.SendBatch("north", dryRun+"}").ID).ID
	node.Await(servertest.Decode[metering.Command](node.Must(202, "POST /scans", `{"line": "`+line+`", "params": {"link_addresses": "4-5", "keys": [1]}}`)).ID)
	found := servertest.All[metering.Discovery](node.Client, "/discoveries?limit=9")
	finding := fmt.Sprint(servertest.All[metering.Finding](node.Client, "/findings?meter=m1")[0].ID)
	queued, waiting := node.Send("m1", `{"type": "read_clock", `+later+`}`).ID, node.SendBatch("north", `{"type": "read_clock", `+later+`}`).ID
	waitingDryRun := node.SendBatch("north", dryRun+", "+later+"}").ID

	cases := map[string]routeCase{
		"POST /retry-failing":                  takes(operator, "", "fault", "wrong_key"),
		"POST /meters":                         takes(operator, "", "meters", "m1", "action", "read_clock"),
		"POST /meters/{id}/commands":           takes(operator, "m1", "type", "read_clock"),
		"POST /meters/{id}/downloads":          takes(viewer, "m1", "format", "csv"),
		"GET /meters/{id}/accept-swap":         takes(admin, "m1"),
		"POST /meters/{id}/accept-swap":        takes(admin, "m1", "undated", "true"),
		"POST /reports/findings/revalidations": takes(operator, "", "meter", "m1"),
		"POST /import/confirm":                 takes(admin, ""),
		"GET /lines/{id}":                      takes(viewer, "1"),
		"POST /lines/{id}":                     takes(admin, "1", "address", line+"?retries=1"),
		"POST /discoveries":                    takes(admin, "", "line", line, "link_addresses", "1", "keys", "1"),
		"POST /discoveries/{id}/dismiss":       takes(admin, fmt.Sprint(found[1].ID)),
		"GET /commands/{id}":                   takes(viewer, read),
		"POST /commands/{id}/cancel":           takes(operator, queued),
		"POST /commands/{id}/retry":            takes(operator, read),
		"GET /batches/{id}":                    takes(viewer, failed),
		"POST /batches/{id}/cancel":            takes(operator, waiting),
		"POST /batches/{id}/retry":             takes(operator, failed),
		"GET /program/commands/{id}":           takes(viewer, tried),
		"POST /program/commands/{id}":          takes(admin, tried),
		"GET /program/batches/{id}":            takes(viewer, triedAll),
		"POST /program/batches/{id}":           takes(admin, triedAll),
		"POST /program/batches/{id}/stop":      takes(admin, waitingDryRun),
		"GET /tariffs/{id}":                    takes(viewer, "own"),
		"POST /tariffs/{id}/audit":             takes(operator, "2.0TD-ceuta", "meter", "m1"),
		"GET /groups/{id}":                     takes(viewer, "north"),
		"POST /groups/{id}/commands":           takes(operator, "north", "type", "read_clock"),
		"POST /schedules/{id}/pause":           takes(operator, "yearly", "paused", "false"),
		"GET /reports/findings/{id}":           takes(viewer, finding),
		"POST /reports/findings/{id}":          takes(operator, finding, "comment", "agreed"),
		"POST /account":                        takes(viewer, "", "present", "a wrong one", "password", adminPassword, "again", adminPassword),
		"GET /admin/log":                       takes(admin, ""),
		"GET /admin/deliveries":                takes(admin, ""),

		"POST /program/commands/{id}/revert":    takes(admin, written),
		"POST /program/batches/{id}/resume":     takes(admin, triedAll),
		"POST /admin/deliveries/{id}/replay":    takes(admin, "none"),
		"POST /admin/users/{id}/delete":         takes(admin, "leaver"),
		"POST /admin/tokens/{id}/delete":        takes(admin, "the-viewer"),
		"POST /admin/modems/{id}/delete":        takes(admin, "gsm"),
		"POST /admin/notifications/{id}/delete": takes(admin, "erp"),
	}
	for path, c := range map[string]routeCase{
		"/new-meter":           takes(admin, "", "id", "added", "line", line, "link_address", "9", "read_key", "1"),
		"/import":              takes(admin, ""),
		"/discoveries/{id}":    takes(admin, fmt.Sprint(found[0].ID), "id", "adopted"),
		"/program":             takes(admin, "", "meter", "m1", "clock_source", "quartz"),
		"/admin/users":         takes(admin, "", "name", "joiner", "role", "admin", "password", adminPassword),
		"/admin/tokens":        takes(admin, "", "name", "added", "role", "admin"),
		"/admin/modems":        takes(admin, "", "id", "added", "modems", "serial:///dev/zero"),
		"/admin/notifications": takes(admin, "", "id", "added", "url", node.URL+"/healthz", "format", "json", "topics", "meter_back"),
	} {
		cases["GET "+path], cases["POST "+path] = c, c
	}
	for path, c := range map[string]routeCase{
		"/meters":                   takes(admin, "spare", "name", "Changed", "line", line),
		"/tariffs":                  takes(admin, "own", flatTariff()...),
		"/groups":                   takes(admin, "spare", "name", "Changed"),
		"/schedules":                takes(operator, "yearly", "meter", "m1", "type", "read_clock", "repeat", "cron", "cron", "0 0 2 1 *"),
		"/reports/indicators":       takes(operator, "own", "days", "3", "formula", "ni"),
		"/reports/unavailabilities": takes(operator, outage, "meters", "m1", "from", "2021-01-01", "reason", "voltage_drop"),
		"/reports/export-schedules": takes(admin, "daily", "format", "csv", "folder", "other", "repeat", "cron", "cron", "0 0 2 1 *"),
	} {
		cases["GET "+path+"/{id}/edit"], cases["POST "+path+"/{id}/edit"], cases["POST "+path+"/{id}/delete"] = c, c, c
	}
	return cases
}

// coverRoutes adds the pages that are not listed.
func coverRoutes(t *testing.T, cases map[string]routeCase, routes []string) {
	for route := range cases {
		if !slices.Contains(routes, route) {
			t.Errorf("%s is not a route", route)
		}
	}
	for _, route := range routes {
		if _, listed := cases[route]; !listed && strings.HasPrefix(route, "POST") {
			t.Fatalf("say in routeCases what role %s takes", route)
		} else if !listed {
			cases[route] = takes(metering.Viewer, "m1")
		}
	}
}

func TestEveryRouteRefusesWhatARoleMayNotDoAndChangesNothing(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{ExportDirectory: t.TempDir()})
	node.Must(204, "DELETE /schedules/nightly", "")
	cases, routes, db := routeCases(t, node), panelRoutes(t), openRecord(t, node)
	users := map[metering.Role]user{}
	for _, role := range []metering.Role{metering.Viewer, metering.Operator, metering.Admin} {
		users[role] = signedIn(t, node, role)
	}
	coverRoutes(t, cases, routes)
	request := func(u user, route string) shown {
		method, path, _ := strings.Cut(strings.Replace(route, "{id}", cases[route].id, 1), " ")
		if method == http.MethodGet {
			return u.get(path)
		}
		return u.post(path, cases[route].form...)
	}

	before := recordOf(t, db)
	for _, route := range routes {
		if page := request(stranger(t, node), route); !strings.HasPrefix(page.path, "/login?") {
			t.Errorf("%s with no login: status %d at %s", route, page.status, page.path)
		}
		for role, u := range users {
			if !role.Includes(cases[route].role) {
				if page := request(u, route); page.status != http.StatusForbidden {
					t.Errorf("%s as %s: status %d", route, role, page.status)
				}
			}
		}
	}
	// On these routes, the role depends on what is asked.
	operator := users[metering.Operator]
	for _, action := range []string{"group", "delete", "set_clock"} {
		operator.post("/meters", "meters", "m1", "action", action, "to_group", "other", "sure", "true").want(403)
	}
	operator.post("/meters/m1/commands", "type", "set_clock").want(403)
	operator.post("/groups/north/commands", "type", "set_clock").want(403)
	operator.post("/schedules/yearly/edit", "meter", "m1", "type", "set_clock", "repeat", "cron", "cron", "0 0 2 1 *").want(403)
	operator.post("/batches/" + cases["POST /program/batches/{id}/stop"].id + "/cancel").want(403)
	after := recordOf(t, db)
	for table := range before {
		if !slices.Equal(before[table], after[table]) {
			t.Errorf("refused requests changed %s from\n%q\nto\n%q", table, before[table], after[table])
		}
	}

	// The same requests get through with the role, so it was the role that stopped them. These have nothing to act on.
	idle := map[string]int{
		"POST /account": 400, "POST /import": 400, "POST /import/confirm": 400, "POST /meters/{id}/accept-swap": 409,
		"POST /program/batches/{id}/resume": 409, "POST /admin/deliveries/{id}/replay": 404,
	}
	for _, deletions := range []bool{false, true} {
		for _, route := range routes {
			if strings.HasSuffix(route, "/delete") == deletions {
				request(users[cases[route].role], route).want(max(200, idle[route]))
			}
		}
	}
}
