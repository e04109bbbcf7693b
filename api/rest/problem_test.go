package rest

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"headend/internal/metering"
)

func TestEachCodeHasItsStatusAndHeaders(t *testing.T) {
	for code, want := range map[metering.Code]struct {
		status int
		header string
	}{
		metering.CodeInvalid:      {400, ""},
		metering.CodeUnauthorized: {401, "WWW-Authenticate"},
		metering.CodeForbidden:    {403, ""},
		metering.CodeNotFound:     {404, ""},
		metering.CodeConflict:     {409, ""},
		metering.CodeTooLarge:     {413, ""},
		metering.CodeUnsupported:  {422, ""},
		metering.CodeTooMany:      {429, "Retry-After"},
		metering.CodeUnavailable:  {503, "Retry-After"},
	} {
		reply, got, log := failed(t, metering.Errorf(code, "the cause"))
		if reply.Code != want.status || got.Status != want.status || got.Code != code || got.Detail != "the cause" || log != "" {
			t.Errorf("%s: status %d, %+v, and the log has %q", code, reply.Code, got, log)
		}
		if want.header != "" && reply.Header().Get(want.header) == "" {
			t.Errorf("%s: %s is missing", code, want.header)
		}
	}
}

func TestProblemNamesTheField(t *testing.T) {
	if _, got, _ := failed(t, metering.UnderField("params", metering.Invalid("from", "give a date"))); got.Field != "params.from" {
		t.Errorf("got %+v", got)
	}
}

func TestUnexpectedErrorGoesToTheLogAndNotToTheClient(t *testing.T) {
	reply, got, log := failed(t, errors.New("no such table: meters"))
	if reply.Code != 500 || got.Code != metering.CodeInternal || strings.Contains(got.Detail, "table") || !strings.Contains(log, "no such table") {
		t.Errorf("status %d, %+v, and the log has %q", reply.Code, got, log)
	}
}

func failed(t *testing.T, err error) (reply *httptest.ResponseRecorder, body problem, log string) {
	var logged strings.Builder
	reply = httptest.NewRecorder()
	(&server{log: slog.New(slog.NewTextHandler(&logged, nil))}).fail(reply, httptest.NewRequest(http.MethodGet, "/", nil), err)
	if err := json.Unmarshal(reply.Body.Bytes(), &body); err != nil || reply.Header().Get("Content-Type") != "application/problem+json" {
		t.Fatalf("%v in %s", err, reply.Body)
	}
	return reply, body, logged.String()
}
