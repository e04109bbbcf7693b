package server_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestAPIRequestWithoutThePrefixIsToldSo(t *testing.T) {
	t.Parallel()
	n := servertest.Start(t, server.Config{})
	n.AddMeter("bakery", "tcp://127.0.0.1:1", 1)
	const page, browser, form = "<!doctype html>", "text/html,*/*;q=0.8", "application/x-www-form-urlencoded"
	for _, c := range []struct {
		request, token, accept, contentType string
		status                              int
		want                                string
	}{
		{"GET /meters/bakery", n.Token, "*/*", "", 404, "the API is under /api/v1, so this route is /api/v1/meters/bakery"},
		{"GET /meters?group=all", n.Token, "", "", 404, `is /api/v1/meters"`},
		{"GET /meters/panader%C3%ADa", n.Token, "", "", 404, "is /api/v1/meters/panader%C3%ADa"},
		{"GET /changes", n.Token, "", "", 404, "is /api/v1/changes"},
		{"GET /meters", "", "application/json", "", 404, "is /api/v1/meters"},
		{"PUT /groups/north", "", "*/*", form, 404, "is /api/v1/groups/north"},
		{"DELETE /meters/bakery", n.Token, browser, "", 404, "is /api/v1/meters/bakery"},
		{"POST /meters/bakery/commands", n.Token, "*/*", form, 404, "is /api/v1/meters/bakery/commands"},
		{"POST /meters/bakery/commands", n.Token, browser, "application/json", 404, "is /api/v1/meters/bakery/commands"},
		{"GET /api/meters", n.Token, "", "", 404, "/openapi.yaml lists them, under /api/v1"},

		// The panel keeps its own requests, and the other routes outside the prefix are as they were.
		{"GET /meters/bakery", n.Token, browser, "", 200, page},
		{"GET /meters/bakery/findings", n.Token, "*/*", "", 200, page},
		{"GET /meters/bakery", "", browser, "", 200, `name="password"`},
		{"GET /meters/bakery", "", "*/*", "", 200, `name="password"`},
		{"GET /metrics", n.Token, "", "", 200, "headend_meters 1"},
		{"GET /api/v1/meters/bakery", n.Token, "", "", 200, `"id":"bakery"`},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		request, _ := http.NewRequestWithContext(t.Context(), method, n.URL+path, nil)
		request.Header = http.Header{"Accept": {c.accept}, "Content-Type": {c.contentType}, "Connection": {"close"}}
		if c.token != "" {
			request.Header.Set("Authorization", "Bearer "+c.token)
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != c.status || !strings.Contains(string(body), c.want) {
			t.Errorf("%s, accepting %q: %d %.300s", c.request, c.accept, response.StatusCode, body)
		}
	}
}
