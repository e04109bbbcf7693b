package soap_test

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const (
	envelope11 = "http://schemas.xmlsoap.org/soap/envelope/"
	envelope12 = "http://www.w3.org/2003/05/soap-envelope"
	security   = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"
	addressing = "http://www.w3.org/2005/08/addressing"
)

// site is a node and three simulated meters, m1 to m3, on 10 June 2026.
type site struct {
	*servertest.Node
	tb      testing.TB
	gateway *servertest.Gateway
	clock   *servertest.Clock
}

func newSite(tb testing.TB, config server.Config) site {
	s := site{tb: tb, clock: servertest.NewClock("2026-06-10T10:01:00+02:00")}
	config.Now = s.clock.Now
	s.Node = servertest.Start(tb, config)
	s.gateway = servertest.StartGateway(tb, sim.Options{Now: s.clock.Now}, servertest.Meters(4)...)
	for link := 1; link <= 3; link++ {
		s.AddMeter(fmt.Sprint("m", link), s.gateway.Address, link)
	}
	return s
}

func plainSite(t *testing.T) site {
	t.Parallel()
	return newSite(t, server.Config{})
}

func envelope(headers, body string) string {
	return `<s:Envelope xmlns:s="` + envelope11 + `"><s:Header>` + headers + `</s:Header><s:Body>` + body + `</s:Body></s:Envelope>`
}

// message gives an operation's element. Children are names and contents in turn.
func message(operation string, children ...string) string {
	text := "<" + operation + ` xmlns="urn:headend:soap:1">`
	for i := 0; i < len(children); i += 2 {
		text += fmt.Sprintf("<%s>%s</%[1]s>", children[i], children[i+1])
	}
	return text + "</" + operation + ">"
}

type reply struct {
	status int
	header http.Header
	body   string
}

// do sends a request with the admin's token, unless header has another Authorization.
func (s site) do(method, path, body string, header http.Header) reply {
	s.tb.Helper()
	request, err := http.NewRequestWithContext(s.tb.Context(), method, s.URL+path, strings.NewReader(body))
	if err != nil {
		s.tb.Fatal(err)
	}
	request.Header, request.Close = http.Header{"Authorization": {"Bearer " + s.Token}, "Content-Type": {"text/xml"}}, true
	maps.Copy(request.Header, header)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.tb.Fatal(err)
	}
	defer response.Body.Close()
	var answer strings.Builder
	if _, err := io.Copy(&answer, response.Body); err != nil {
		s.tb.Fatal(err)
	}
	return reply{response.StatusCode, response.Header, answer.String()}
}

func (s site) post(body string, header http.Header) reply {
	s.tb.Helper()
	return s.do(http.MethodPost, "/soap", body, header)
}

func (s site) call(operation string, children ...string) reply {
	s.tb.Helper()
	return s.post(envelope("", message(operation, children...)), nil)
}

// text gives the content of the first element of that name which holds only text.
func (r reply) text(name string) string {
	var text string
	if found := regexp.MustCompile("<" + name + "(?: [^>]*)?>[^<]*</" + name + ">").FindString(r.body); found != "" {
		_ = xml.Unmarshal([]byte(found), &text)
	}
	return text
}

// want checks the status, and elements given as names and texts in turn.
func (r reply) want(tb testing.TB, status int, elements ...string) reply {
	tb.Helper()
	if r.status != status {
		tb.Errorf("status %d, want %d: %.700s", r.status, status, r.body)
	}
	for i := 0; i < len(elements); i += 2 {
		if got := r.text(elements[i]); got != elements[i+1] {
			tb.Errorf("%s is %q, want %q: %.700s", elements[i], got, elements[i+1], r.body)
		}
	}
	return r
}

func (r reply) wantInvalid(tb testing.TB, field, reason string) {
	tb.Helper()
	if r.want(tb, 500, "faultcode", "soap:Client", "code", "invalid", "field", field); !strings.Contains(r.text("faultstring"), reason) {
		tb.Errorf("the fault says %q, and not %q", r.text("faultstring"), reason)
	}
}
