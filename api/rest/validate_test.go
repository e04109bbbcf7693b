package rest

import (
	"cmp"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"headend/internal/metering"
)

// checked gives what validation makes of a request such as "PUT /meters/a". No handler runs.
func checked(t *testing.T, request, body string) (problem *metering.Error) {
	spec, err := loadSpec()
	if err != nil {
		t.Fatal(err)
	}
	s, reached := &server{spec: spec, log: slog.New(slog.DiscardHandler)}, false
	stop := func(http.Handler) http.Handler {
		return http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { problem, reached = metering.AsError(s.check(r)), true })
	}
	routes := chi.NewRouter()
	routes.Route(Prefix, func(api chi.Router) {
		HandlerWithOptions(s, ChiServerOptions{BaseRouter: api, Middlewares: []MiddlewareFunc{stop}})
	})
	method, path, _ := strings.Cut(request, " ")
	routes.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(method, Prefix+path, strings.NewReader(body)))
	if !reached {
		t.Fatalf("%s did not reach validation", request)
	}
	return problem
}

func TestValidationLetsPassWhatClientsReallySend(t *testing.T) {
	for name, c := range map[string]struct{ request, body string }{
		"a byte order mark":           {"PUT /meters/a", "\uFEFF" + `{"name": "Peña"}`},
		"UTF-16":                      {"PUT /meters/a", "\xff\xfe{\x00}\x00"},
		"the read-only fields of GET": {"PUT /meters/a", `{"line_id": "1", "programmable": true, "serial": "7"}`},
		"a null":                      {"PUT /meters/a", `{"link_address": null}`},
		"a list's unknown parameter":  {"GET /meters?_=1712", ""},
		"a report's page size":        {"GET /reports/energy?limit=10", ""},
	} {
		if problem := checked(t, c.request, c.body); problem != nil {
			t.Errorf("%s: %v", name, problem)
		}
	}
}

func TestValidationNamesTheFieldAndQuotesNoKey(t *testing.T) {
	const key = "98765432101"
	for _, c := range []struct {
		request, body, field, advice string
		code                         metering.Code
	}{
		{request: "PUT /meters/a", body: `{"link_address": 65536}`, field: "link_address", advice: "from 0 to 65535"},
		{request: "PUT /meters/a", body: `{"read_key": ` + key + `}`, field: "read_key", advice: "from 0 to 4294967295"},
		{request: "PUT /meters/a", body: `{"read_key": "` + key + `"}`, field: "read_key", advice: "without quotes"},
		{request: "PUT /meters/a", body: `{"read_kye": ` + key + `}`, field: "read_kye", advice: "no such field"},
		{request: "PUT /meters/a", body: `{"read_key": ` + key, advice: "not JSON"},
		{request: "PUT /meters/a", body: `[]`, advice: "must be a JSON object"},
		{request: "PUT /meters/a", body: "{\"name\": \"Pe\xf1a\"}", advice: "not UTF-8"},
		{request: "PUT /meters/a", body: strings.Repeat(" ", largestJSON+1), advice: "larger than 1 MiB", code: metering.CodeTooLarge},
		{request: "PUT /meters/a?dryrun=true", body: `{}`, field: "dryrun", advice: "no such parameter"},
		{request: "POST /meters/a/commands", body: `{}`, field: "type", advice: "required"},
		{request: "POST /meters/a/commands", body: `{"type": "read_clock", "not_before": "tomorrow"}`, field: "not_before", advice: "RFC 3339"},
		{request: "GET /reports/energy?metre=a", field: "metre", advice: "no such parameter"},
		{request: "GET /reports/energy?meter=", field: "meter", advice: "give one id"},
		{request: "GET /meters?q=%ff", advice: "not UTF-8"},
	} {
		problem := checked(t, c.request, c.body)
		if problem == nil || problem.Code != cmp.Or(c.code, metering.CodeInvalid) || problem.Field != c.field ||
			!strings.Contains(problem.Message, c.advice) || strings.Contains(problem.Message, key) {
			t.Errorf("%s %.60s: got %+v, want %q for %q", c.request, c.body, problem, c.advice, c.field)
		}
	}
}
