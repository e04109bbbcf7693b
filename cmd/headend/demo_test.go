package main

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/server/servertest"
)

func TestDemoDoesWhatItPrintsAndStopsCleanly(t *testing.T) {
	t.Parallel()
	demo := startProcess(t, "openapi.yaml", nil, "demo", "--listen", "127.0.0.1:0")
	t.Run("the request reads yesterday", func(t *testing.T) { wantYesterdayRead(t, demo) })
	t.Run("the login opens on a week's trend", func(t *testing.T) { wantWeeksTrend(t, demo) })
	demo.stop(t)
	if log := demo.log.String(); !regexp.MustCompile(`(?s)msg=starting .*msg=stopping .*msg=stopped [^\n]*\n$`).MatchString(log) || strings.Contains(log, "weak") {
		t.Errorf("the log: %s", log)
	}
}

func wantYesterdayRead(t *testing.T, demo process) {
	curl := regexp.MustCompile(`curl -H 'Authorization: Bearer (\S+)' 'http://[^/]+/api/v1(\S+)' -d '(.+)'`).FindStringSubmatch(demo.printed)
	done := servertest.Decode[metering.Command](demo.client(t, curl[1]).Must(200, "POST "+curl[2], curl[3]))
	result := cmp.Or(command.ResultOf[command.CurveResult](done), &command.CurveResult{})
	if done.Status != metering.Succeeded || len(result.Intervals) != result.Expected || result.Expected < 92 || time.Since(result.To) > 26*time.Hour {
		t.Errorf("%s: %d intervals to %s", done.Status, len(result.Intervals), result.To)
	}
}

func wantWeeksTrend(t *testing.T, demo process) {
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

func TestDemoStopsWhileItMakesItsHistory(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	demo := process{Cmd: exec.CommandContext(ctx, os.Args[0], "demo", "--listen", "127.0.0.1:0", "--log-level", "debug"), log: &servertest.LogBuffer{}}
	demo.Env, demo.Stderr = []string{runAsProduct + "=1", "TMPDIR=" + t.TempDir()}, demo.log
	if err := demo.Start(); err != nil {
		t.Fatal(err)
	}
	servertest.Eventually(t, "the first night is being read", func() bool { return strings.Contains(demo.log.String(), "command=") })
	demo.stop(t)
}
