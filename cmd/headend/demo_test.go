package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server/servertest"
)

func TestDemoPrintsALoginAndOpensOnAWeeksTrend(t *testing.T) {
	t.Parallel()
	demo := startProcess(t, "openapi.yaml", nil, "demo", "--listen", "127.0.0.1:0")
	jar, _ := cookiejar.New(nil)
	login := url.Values{"username": {"admin"}, "password": {strings.TrimPrefix(demo.find(`password: \w+`), "password: ")}}
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, demo.find(`http://\S+/login`), strings.NewReader(login.Encode()))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := (&http.Client{Jar: jar}).Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), "points since") {
		t.Errorf("the first page has no trend: %s", page)
	}

	var delivered []int
	for _, day := range servertest.All[metering.Performance](demo.client(t, demo.find(`he_\w+`)), "/reports/performance/history?limit=9") {
		delivered = append(delivered, day.P24.N)
	}
	// All 36 deliver; then one falls silent; then Sevilla's nine are out for a night.
	if len(delivered) < demoNights || delivered[1] != 36 || delivered[2] != 35 || delivered[3] != 26 {
		t.Errorf("each morning, this many had delivered: %v", delivered)
	}
}
