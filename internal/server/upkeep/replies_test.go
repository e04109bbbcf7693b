package upkeep_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"headend/api/rest"
	"headend/internal/server/servertest"
)

type reply struct{ Path, Body string }

const days = "from=2026-06-08&to=2026-06-10"

// asked says how to ask the routes that need more than an id. Every other GET
// in openapi.yaml is asked as it is, for each id in its list.
var asked = map[string][]string{
	"/meters":                       {"/meters", "/meters?removed=true"},
	"/meters/{id}/intervals":        {"/meters/shop/intervals?period=15&limit=1000", "/meters/shop/intervals?period=60", "/meters/home/intervals"},
	"/meters/{id}/snapshots":        {"/meters/shop/snapshots?kind=identity", "/meters/shop/snapshots?kind=configuration"},
	"/reports/gaps":                 {"/reports/gaps?" + days},
	"/reports/power-quality":        {"/reports/power-quality?" + days},
	"/reports/interruptions":        {"/reports/interruptions?" + days},
	"/reports/lines":                {"/reports/lines?from=2026-06-10&to=2026-06-11"},
	"/reports/energy":               {"/reports/energy?meter=shop&by=day&" + days},
	"/reports/performance/meters":   {"/reports/performance/meters?indicator=p24"},
	"/exports/{format}":             {"/exports/f1?meter=shop&sender=0031&version=0&from=2026-06-09&to=2026-06-10", "/exports/csv?meter=shop&" + days},
	"/exports/{format}/omissions":   {"/exports/f1/omissions?meter=shop&" + days},
	"/tariff-templates/{id}":        {"/tariff-templates/flat"},
	"/tariff-templates/{id}/period": {"/tariff-templates/flat/period"},
	// The built-in templates are the build's, not the database's.
	"/tariff-templates": {},
}

func recordReplies(t *testing.T, client servertest.Client) (replies []reply) {
	routes := must(openapi3.NewLoader().LoadFromData(rest.Spec)).Paths.Map()
	for _, route := range slices.Sorted(maps.Keys(routes)) {
		if routes[route].Get == nil {
			continue
		}
		paths, before := pathsOf(client, route), len(replies)
		for _, path := range paths {
			if answer := client.Do("GET "+path, ""); answer.Status == http.StatusOK {
				replies = append(replies, reply{path, string(answer.Body)})
			}
		}
		if _, listed := asked[route]; len(replies) == before && (!listed || len(paths) > 0) {
			t.Errorf("GET %s gave nothing to record, from %q: add to makeSpecimen, or to asked", route, paths)
		}
	}
	// A cursor that was given then has to work later.
	type page struct{ Next string }
	for _, list := range []string{"/changes?limit=3", "/commands?limit=3", "/meters?limit=3"} {
		path := list + "&cursor=" + servertest.Get[page](client, list).Next
		replies = append(replies, reply{path, string(client.Must(http.StatusOK, "GET "+path, "").Body)})
	}
	return replies
}

func pathsOf(client servertest.Client, route string) (paths []string) {
	if paths, listed := asked[route]; listed {
		return paths
	}
	list, tail, hasID := strings.Cut(route, "/{id}")
	if !hasID {
		return []string{route}
	}
	type item struct{ ID, Name json.RawMessage }
	for _, one := range servertest.All[item](client, list+"?limit=100") {
		paths = append(paths, list+"/"+strings.Trim(cmp.Or(string(one.ID), string(one.Name)), `"`)+tail)
	}
	return paths
}

func wantSameReplies(t *testing.T, client servertest.Client, replies []reply) {
	t.Helper()
	for _, then := range replies {
		now := client.Must(http.StatusOK, "GET "+then.Path, "").Body
		if lost := lostFrom(then.Body, string(now)); lost != "" {
			t.Errorf("GET %s: %s", then.Path, lost)
		}
	}
}

// lostFrom describes the first thing in a reply that a later one does not say.
func lostFrom(then, now string) string {
	var was, is any
	if json.Unmarshal([]byte(then), &was) != nil || json.Unmarshal([]byte(now), &is) != nil {
		was, is = then, now
	}
	return lostIn("reply", was, is)
}

func lostIn(place string, was, is any) (lost string) {
	switch was := was.(type) {
	case map[string]any:
		fields, _ := is.(map[string]any)
		for name, value := range was {
			// A cursor is opaque, and may be spelt anew.
			if _, kept := fields[name]; !kept || name != "next" && name != "cursor" {
				lost = cmp.Or(lost, lostIn(place+"."+name, value, fields[name]))
			}
		}
	case []any:
		items, _ := is.([]any)
		if strings.HasSuffix(place, ".capabilities") {
			items = slices.DeleteFunc(items, func(added any) bool { return !slices.Contains(was, added) })
		}
		if len(items) != len(was) {
			return fmt.Sprintf("%s had %d items, and has %d", place, len(was), len(items))
		}
		for i, value := range was {
			lost = cmp.Or(lost, lostIn(fmt.Sprintf("%s[%d]", place, i), value, items[i]))
		}
	default:
		if was != is {
			return fmt.Sprintf("%s was %.300v, and is %.300v", place, fmt.Sprint(was), fmt.Sprint(is))
		}
	}
	return lost
}

func TestLaterReplyMayAddFieldsButLoseNothing(t *testing.T) {
	const then = `{"items": [{"end": "00:15", "values": {"active_import": 0}}], "capabilities": ["a"], "next": "x"}`
	for change, allowed := range map[[2]string]bool{
		{`"end"`, `"added": 1, "end"`}:        true,
		{`["a"]`, `["b", "a"]`}:               true,
		{`"x"`, `"y"`}:                        true,
		{`"next"`, `"other"`}:                 false,
		{`["a"]`, `["b"]`}:                    false,
		{`"active_import": 0`, ``}:            false,
		{`: 0`, `: 1`}:                        false,
		{`}}]`, `}}, {"end": "00:30"}]`}:      false,
		{`{"items"`, `no longer JSON"items"`}: false,
	} {
		if lost := lostFrom(then, strings.Replace(then, change[0], change[1], 1)); (lost == "") != allowed {
			t.Errorf("%q: lost %q", change, lost)
		}
	}
}
