package soap_test

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func secured(token string, expires ...string) string {
	var stamps string
	for _, at := range expires {
		stamps += `<u:Timestamp xmlns:u="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd">` +
			`<u:Created>2001-01-01T00:00:00Z</u:Created><u:Expires>` + at + `</u:Expires></u:Timestamp>`
	}
	return `<w:Security xmlns:w="` + security + `" s:mustUnderstand="1">` + stamps +
		`<w:UsernameToken><w:Username>anyone</w:Username><w:Password>` + token + `</w:Password></w:UsernameToken></w:Security>`
}

func TestTimestampIsCheckedAndAnsweredWithOne(t *testing.T) {
	s := plainSite(t)
	noHTTPToken := http.Header{"Authorization": {""}}
	// It is a little after 08:01 in UTC.
	for expires, code := range map[string]string{
		"2026-06-10T08:06:00.123Z": "", "2026-06-10T07:59:30Z": "", "2026-06-10T08:06:00": "", "2026-06-10T10:06:00+0200": "", "": "",
		"2026-06-10T07:55:00Z": "wsse:MessageExpired", "2026-06-10T09:00:00+02:00": "wsse:MessageExpired", "0001-01-01T00:00:00Z": "wsse:MessageExpired",
		"tomorrow": "wsse:InvalidSecurity",
	} {
		for _, header := range []http.Header{noHTTPToken, nil} {
			got := s.post(envelope(secured(s.Token, "2030-01-01T00:00:00Z", expires), getM1), header)
			if code == "" {
				got.want(t, 200, "id", "m1")
			} else {
				got.want(t, 500, "faultcode", code, "code", "invalid", "field", "Expires")
			}
			created, _ := time.Parse(time.RFC3339, got.text("wsu:Created"))
			until, _ := time.Parse(time.RFC3339, got.text("wsu:Expires"))
			if s.clock.Now().Sub(created).Abs() > time.Minute || until.Sub(created) != 5*time.Minute {
				t.Errorf("%s: the reply's Timestamp: %.700s", expires, got.body)
			}
		}
	}
	plain := s.post(envelope("", getM1), nil).body
	if got := s.post(envelope(secured(s.Token), getM1), noHTTPToken).body; got != plain || strings.Contains(plain, "Header") {
		t.Errorf("with no Timestamp: %s", got)
	}
}

func TestWrongTokenHasTheFaultCodeOfTheWayItCame(t *testing.T) {
	s := plainSite(t)
	request, noHTTPToken := envelope(secured("wrong"), getM1), http.Header{"Authorization": {""}}
	s.post(request, noHTTPToken).want(t, 500, "faultcode", "wsse:FailedAuthentication", "code", "unauthorized")
	s.post(request, http.Header{"Authorization": {"Bearer wrong"}}).want(t, 401, "faultcode", "soap:Client", "code", "unauthorized")
	got := s.post(strings.Replace(request, envelope11, envelope12, 1), noHTTPToken).want(t, 400, "soap:Value", "soap:Sender", "code", "unauthorized")
	if !strings.Contains(got.body, `<soap:Subcode><soap:Value xmlns:wsse="`+security+`">wsse:FailedAuthentication<`) {
		t.Errorf("no subcode: %s", got.body)
	}
}

func TestFaultsOfTheEnvelopeAreAsSOAPAsks(t *testing.T) {
	s := plainSite(t)
	if got := s.post(envelope(`<x:T xmlns:x="urn:x" s:mustUnderstand="1"/>`, getM1), nil); strings.Contains(got.body, "detail") || !strings.Contains(got.text("faultstring"), "urn:x") {
		t.Errorf("MustUnderstand in 1.1: %s", got.body)
	}
	got := s.post(strings.Replace(envelope("", getM1), envelope11, "urn:other", 1), nil).want(t, 500, "code", "invalid")
	header, _, _ := strings.Cut(got.body, "</soap:Header>")
	for _, want := range []string{`<u:Upgrade xmlns:u="` + envelope12, `xmlns:v="` + envelope12 + `" qname="v:Envelope"`, `xmlns:v="` + envelope11 + `" qname="v:Envelope"`} {
		if !strings.Contains(header, want) {
			t.Errorf("VersionMismatch lacks %s: %s", want, got.body)
		}
	}
}
