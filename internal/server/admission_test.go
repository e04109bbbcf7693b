package server_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/front"
	"headend/internal/server/servertest"
	"headend/internal/service"
)

// untilRefused repeats a request until it gets 429, and gives that reply and how many came before it.
func untilRefused(t *testing.T, send func() servertest.Reply) (reply servertest.Reply, served int) {
	t.Helper()
	for ; served < 5000; served++ {
		if reply = send(); reply.Status == 429 {
			return reply, served
		}
	}
	t.Fatal("the request was never refused")
	return reply, served
}

func TestEachClientHasARateOfItsOwn(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{Limits: service.Limits{MaxRate: 2}})
	viewer, stranger := node.As(metering.Viewer), node.Client
	stranger.Token = "not a token"

	reply, served := untilRefused(t, func() servertest.Reply { return viewer.Do("GET /meters", "") })
	if wantTooMany(t, reply, "--max-rate"); served < 40 {
		t.Errorf("the burst was %d requests", served)
	}
	reply, _ = untilRefused(t, func() servertest.Reply { return viewer.SOAP("ListMeters", "") })
	wantTooMany(t, reply, "the-viewer")

	for _, request := range []string{"GET /api/v1/meters", "POST /soap", "GET /soap?wsdl", "POST /soap/2", "GET /soap/2?wsdl", "GET /soap/2/notifications.wsdl", "GET /openapi.yaml", "GET /login", "GET /meters", "GET /nothing", "PUT /login"} {
		reply, _ = untilRefused(t, func() servertest.Reply { return stranger.Plain(request, soapListMeters) })
		if !strings.Contains(string(reply.Body), "address 127.0.0.1") || reply.Header.Get("Retry-After") == "" {
			t.Errorf("%s: %.2000s", request, reply.Body)
		}
	}
	// These come from the address that is over its rate.
	node.Must(200, "GET /meters", "")
	wantEqual(t, "the status of a mistyped route", node.Plain("GET /api/v1/nothing", "").Status, 404)
	wantEqual(t, "the status of /readyz", stranger.Plain("GET /readyz", "").Status, 200)
}

const soapListMeters = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><ListMeters/></Body></Envelope>`

func TestRefusalsAreLoggedWithoutSecretsOrAFlood(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{AdminPassword: "the right password"})
	stranger := node.Client
	stranger.Token = "secret-token"
	for range 100 {
		stranger.Must(401, "GET /meters", "")
	}
	stranger.Token, stranger.Header = "", http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	for _, form := range []string{"username=admin&password=secret-guess", "username=secret-in-the-wrong-box&password=x"} {
		wantEqual(t, "a sign-in's status", stranger.Plain("POST /login", form).Status, 401)
	}
	node.Stop()
	for part, want := range map[string]int{
		`"a token was refused" address=127.0.0.1 reason="unknown or revoked"`: 3,
		`"a token was refused" more_not_logged=97`:                            1,
		`"a sign-in failed" user=admin address=127.0.0.1`:                     1,
		`"a sign-in failed" user=(unknown)`:                                   1,
		"secret-":                                                             0,
	} {
		wantEqual(t, "the entries with "+part, strings.Count(node.Log(), part), want)
	}
}

func TestStrangersLargeFormIsAnsweredWithoutBeingRead(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{})
	for path, want := range map[string]int{"/login": 400, "/logout": 400, "/preferences": 400, "/meters": 303, "/import": 303} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(node.URL, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: test\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: 1000000\r\n\r\n", path)
		// A node that waited for the form would answer only when it gave up on it.
		_ = conn.SetReadDeadline(time.Now().Add(front.DefaultStallTimeout / 2))
		reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		wantEqual(t, "the status of "+path, reply.StatusCode, want)
		_, _ = conn.Close(), reply.Body.Close()
	}
}
