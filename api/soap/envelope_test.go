package soap_test

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"headend/internal/metering"
	"headend/internal/server"
)

var getM1 = message("GetMeter", "meterId", "m1")

func TestRequestIsReadHoweverItIsSpelt(t *testing.T) {
	s := plainSite(t)
	const name = "Panadería Muñoz & <Hijos>"
	const text = "Panadería Muñoz &amp; &lt;Hijos>"
	plain := envelope("", message("SaveMeter", "meterId", "m1", "name", text))
	declared := func(label string, as encoding.Encoding) string {
		encoded, err := as.NewEncoder().String(`<?xml version="1.0" encoding="` + label + `"?>` + "\r\n" + plain)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	charset := func(label string) http.Header { return http.Header{"Content-Type": {"text/xml; charset=" + label}} }
	bare, _ := charmap.ISO8859_1.NewEncoder().String(plain)
	for what, c := range map[string]struct {
		body   string
		header http.Header
	}{
		"a BOM":                          {body: "\uFEFF" + declared("UTF-8", unicode.UTF8)},
		"ISO-8859-1":                     {body: declared("ISO-8859-1", charmap.ISO8859_1)},
		"ISO-8859-1 in the header alone": {bare, charset("iso-8859-1")},
		"ISO-8859-1 under a default":     {declared("ISO-8859-1", charmap.ISO8859_1), charset(`"utf-8"`)},
		"UTF-8 under a default":          {declared("UTF-8", unicode.UTF8), charset("ISO-8859-1")},
		"UTF-16LE":                       {body: declared("UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
		"UTF-16BE with no BOM":           {body: declared("UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
		"UTF-8 that says UTF-16":         {body: declared("utf-16", unicode.UTF8)},
		"a quoted SOAPAction":            {plain, http.Header{"Soapaction": {`"urn:headend:soap:1:SaveMeter"`}}},
		"an empty SOAPAction":            {plain, http.Header{"Soapaction": {`""`}}},
		"another order, and CDATA":       {body: envelope("", message("SaveMeter", "name", "<![CDATA["+name+"]]>", "meterId", "\n m1\n"))},
		"nil and empty elements": {body: envelope("", `<h:SaveMeter xmlns:h="urn:headend:soap:1" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
			<!--Optional:--><h:meterId>m1</h:meterId><h:name>`+text+`</h:name><h:line i:nil="true"/><h:linkAddress/></h:SaveMeter>`)},
		"a default namespace, and none": {body: `<Envelope xmlns="` + envelope11 + `"><Body><SaveMeter xmlns=""><meterId>m1</meterId><name>` + text + `</name></SaveMeter></Body></Envelope>`},
		"headers that need no understanding": {body: envelope(`<a xmlns="urn:x" s:mustUnderstand="0"/><b xmlns="urn:x" s:mustUnderstand="1" s:actor="urn:gateway"/>`,
			message("SaveMeter", "meterId", "m1", "name", text))},
	} {
		s.Must(http.StatusOK, "PUT /meters/m1", `{"name": ""}`)
		if got := s.post(c.body, c.header); got.text("name") != name || got.text("linkAddress") != "1" || got.text("line") != s.gateway.Address {
			t.Errorf("%s: %.600s", what, got.body)
		}
	}
	s.post(bare, nil).wantInvalid(t, "", "not UTF-8")
}

func TestSOAP12IsAnsweredInKind(t *testing.T) {
	s := plainSite(t)
	post := func(headers, body string) reply {
		got := s.post(strings.Replace(envelope(headers, body), envelope11, envelope12, 1), nil)
		if !strings.HasPrefix(got.header.Get("Content-Type"), "application/soap+xml") || !strings.Contains(got.body, envelope12) {
			t.Errorf("answered as %s: %s", got.header.Get("Content-Type"), got.body)
		}
		return got
	}
	post("", getM1).want(t, 200, "id", "m1")
	post("", message("GetMeter", "meterId", "x")).want(t, 400, "soap:Value", "soap:Sender", "code", "not_found")
	got := post(`<x:Transaction xmlns:x="urn:x" s:mustUnderstand="true"/>`, getM1).want(t, 500, "soap:Value", "soap:MustUnderstand")
	if !strings.Contains(got.body, `<soap:NotUnderstood xmlns:h="urn:x" qname="h:Transaction"/>`) {
		t.Errorf("the header is not named: %s", got.body)
	}
}

func TestWhatCannotBeReadIsRefusedWithItsCause(t *testing.T) {
	s := plainSite(t)
	for body, reason := range map[string]string{
		`<!DOCTYPE x [<!ENTITY a "m1">]>` + envelope("", message("GetMeter", "meterId", "&a;")): "DOCTYPE",
		envelope("", strings.Repeat("<a>", 31)+strings.Repeat("</a>", 31)):                      "32 deep",
		envelope("", strings.Repeat("<a/>", 50_000)):                                            "50000 elements",
		envelope("", getM1)[:90]:          "not well-formed",
		envelope("", getM1+getM1):         "takes one",
		envelope("", ""):                  "takes one",
		envelope("", message("Explode")):  "no operation Explode",
		envelope("", message("getMeter")): "spelt GetMeter",
		getM1:                             "not a SOAP Envelope",
		`{"meterId": "m1"}`:               "not one XML document",
		"":                                "not one XML document",
	} {
		s.post(body, nil).wantInvalid(t, "", reason)
	}
	s.post(envelope("", getM1)+strings.Repeat(" ", 1<<20), http.Header{"Expect": {"100-continue"}}).want(t, 413, "code", "too_large")
	s.post(envelope(`<x:T xmlns:x="urn:x" s:mustUnderstand="1"/>`, message("DeleteMeter", "meterId", "m1")), nil).want(t, 500, "faultcode", "soap:MustUnderstand")
	s.post(strings.Replace(envelope("", getM1), envelope11, "urn:other", 1), nil).want(t, 500, "faultcode", "soap:VersionMismatch")
	s.post(envelope(`<ReplyTo xmlns="`+addressing+`"><Address>`+s.URL+`/healthz</Address></ReplyTo>`, getM1), nil).wantInvalid(t, "ReplyTo", "its own destination")
	s.post(envelope("", getM1), http.Header{"Sec-Fetch-Site": {"cross-site"}}).want(t, 500, "code", "forbidden")

	s.call("GetMeter").wantInvalid(t, "meterId", "missing")
	s.call("GetMeter", "meter_id", "m1").wantInvalid(t, "meter_id", "takes the elements meterId")
	s.call("GetMeter", "meterId", "m1", "meterId", "m2").wantInvalid(t, "meterId", "twice")
	s.call("SaveMeter", "meterId", "new", "line", s.gateway.Address, "readKey", "1").wantInvalid(t, "linkAddress", "linkAddress: a new meter needs one")
	s.call("ReadCurve", "meterId", "m1", "period", "7").wantInvalid(t, "period", "5, 15, 30 or 60")
	s.call("ReadCurve", "meterId", "m1", "from", "01/06/2026").wantInvalid(t, "from", "not a time")
	s.call("SendCommand", "meterId", "m1", "type", "read_clock", "params", "<dryRun>true</dryRun>").wantInvalid(t, "params.dryRun", "does not take it")
	s.call("SendCommand", "meterId", "m1", "type", "read_curve", "params", `{"period": 15}`).wantInvalid(t, "params", "holds text")
	got := s.call("SaveMeter", "meterId", "m1", "readKey", "98765432109")
	if got.wantInvalid(t, "readKey", "0 to 4294967295"); strings.Contains(got.body, "98765") {
		t.Errorf("a key was repeated: %s", got.body)
	}
	s.call("GetMeter", "meterId", "m1").want(t, 200)
}

func TestCredentialsComeInThreeWaysWithTheRolesOfREST(t *testing.T) {
	s := plainSite(t)
	operator, viewer := s.As(metering.Operator).Token, s.As(metering.Viewer).Token
	authorization := func(value string) http.Header { return http.Header{"Authorization": {value}} }
	usernameToken := func(token, kind string) string {
		return `<w:Security xmlns:w="` + security + `" s:mustUnderstand="1"><w:UsernameToken><w:Username>anyone</w:Username>
			<w:Password Type="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-username-token-profile-1.0#` + kind + `">` + token + `</w:Password></w:UsernameToken></w:Security>`
	}
	for wrongStatus, ways := range map[int][]func(token, body string) reply{
		401: {
			func(token, body string) reply { return s.post(envelope("", body), authorization("bearer "+token)) },
			func(token, body string) reply {
				return s.post(envelope("", body), authorization("Basic "+base64.StdEncoding.EncodeToString([]byte("anyone:"+token))))
			},
		},
		500: {func(token, body string) reply {
			return s.post(envelope(usernameToken(token, "PasswordText"), body), authorization(""))
		}},
	} {
		for _, send := range ways {
			send(viewer, getM1).want(t, 200, "id", "m1")
			send(viewer, message("ReadClock", "meterId", "m1")).want(t, 500, "code", "forbidden")
			send(operator, message("SendCommand", "meterId", "m1", "type", "read_clock")).want(t, 200, "requestedBy", "the-operator")
			send(operator, message("SendCommand", "meterId", "m1", "type", "set_clock")).want(t, 500, "code", "forbidden")
			send("wrong", getM1).want(t, wrongStatus, "code", "unauthorized")
		}
	}
	if got := s.post(envelope("", getM1), authorization("")).want(t, 401, "code", "unauthorized"); !strings.HasPrefix(got.header.Get("WWW-Authenticate"), "Basic") {
		t.Errorf("no challenge: %v", got.header)
	}
	if got := s.post(envelope(usernameToken(viewer, "PasswordDigest"), getM1), authorization("")); !strings.Contains(got.text("message"), "PasswordText") {
		t.Errorf("a digest: %s", got.body)
	}
}

func TestWSDLIsOpenAndGivesTheAddressThatClientsUse(t *testing.T) {
	direct, proxied := plainSite(t), newSite(t, server.Config{PublicURL: "https://meters.example/a&b/"})
	for _, c := range []struct {
		site    site
		address string
	}{{direct, direct.URL + "/soap"}, {proxied, "https://meters.example/a&amp;b/soap"}} {
		wsdl := c.site.do(http.MethodGet, "/soap?wsdl", "", http.Header{"Authorization": nil}).want(t, 200).body
		if strings.Count(wsdl, `address location="`+c.address+`"`) != 2 || strings.Contains(wsdl, "xsd:any") {
			t.Errorf("want the address %s in: %s", c.address, wsdl[len(wsdl)-500:])
		}
	}
}
