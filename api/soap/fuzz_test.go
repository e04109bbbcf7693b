package soap

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"headend/internal/metering"
	"headend/internal/service"
)

func FuzzAnyEnvelopeCanBeAnsweredWithASoundFault(f *testing.F) {
	for _, v := range []envelopeVersion{soap11, soap12, {namespace: "urn:other"}} {
		for _, header := range []string{
			`<x:T xmlns:x="urn:x" s:mustUnderstand="1"/>`,
			`<MessageID xmlns="` + addressingNamespace + `">a&lt;b</MessageID>`,
			`<Security xmlns="` + securityNamespace + `"><Timestamp><Expires>2001-01-01T00:00:00Z</Expires></Timestamp><UsernameToken><Password>p</Password></UsernameToken></Security>`,
		} {
			f.Add([]byte(`<?xml version="1.0" encoding="latin1"?><s:Envelope xmlns:s="`+v.namespace+`"><s:Header>`+header+`</s:Header><s:Body><GetMeter/></s:Body></s:Envelope>`), v.contentType)
		}
	}
	s := &server{endpoint: endpoint2, contract: contract2, service: &service.Service{Now: time.Now}, log: slog.New(slog.DiscardHandler)}
	f.Fuzz(func(t *testing.T, body []byte, contentType string) {
		r, w := httptest.NewRequest(http.MethodPost, endpoint2.path, bytes.NewReader(body)), httptest.NewRecorder()
		r.Header.Set("Content-Type", contentType)
		in, err := readRequest(r)
		if err == nil {
			err = metering.Errorf(metering.CodeUnauthorized, "no token is good for %s", in.content.Name.Local)
		}
		if metering.CodeOf(err) == metering.CodeInternal {
			t.Fatalf("the request is taken for the server's failure: %v", err)
		}
		s.fail(w, r, in, err)
		var reply struct {
			XMLName   xml.Name
			RelatesTo string     `xml:"Header>RelatesTo"`
			Faults    []struct{} `xml:"Body>Fault"`
		}
		err = xml.Unmarshal(w.Body.Bytes(), &reply)
		if err != nil || reply.XMLName.Space != in.version.namespace || len(reply.Faults) != 1 || reply.RelatesTo != in.relatesTo || w.Body.Len() > 3000+60*len(body) {
			t.Fatalf("%v: %s", err, w.Body)
		}
	})
}

func FuzzTextArrivesUnchangedInAnyEncoding(f *testing.F) {
	encodings := []struct {
		label string
		encoding.Encoding
	}{
		{"UTF-8", unicode.UTF8}, {"UTF-8", unicode.UTF8BOM}, {"windows-1252", charmap.Windows1252}, {"ISO-8859-15", charmap.ISO8859_15},
		{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}, {"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	}
	for i := range encodings {
		f.Add("Panadería Muñoz & <Hijos> €", uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		as, inXML := encodings[int(choice)%len(encodings)], escaped(text)
		body, err := as.NewEncoder().String(`<?xml version="1.0" encoding="` + as.label + `"?><a>` + inXML + `<b>x</b></a>`)
		if err != nil || strings.ContainsRune(inXML, utf8.RuneError) {
			return
		}
		decoded, err := asUTF8([]byte(body), "text/xml")
		if err != nil {
			t.Fatal(err)
		}
		if node, err := parse(decoded); err != nil || node.Text != strings.TrimSpace(text) || node.Child("b").Text != "x" {
			t.Fatalf("%q in %s gives %+v, %v", text, as.label, node, err)
		}
	})
}

func FuzzOperationsInputBecomesJSONOrIsRefused(f *testing.F) {
	for _, seed := range []string{
		`<SaveMeter><meterId>m1</meterId><name/><linkAddress>7</linkAddress><readKey>1</readKey><installedOn>2026-06-01Z</installedOn></SaveMeter>`,
		`<ReadCurve><meterId>m1</meterId><period>15</period><from>2026-06-01</from><to>2026-06-01T24:00:00+02:00</to></ReadCurve>`,
		`<SendCommand><meterId>m1</meterId><type>program</type><notBefore>2026-10-25T02:30:00</notBefore><params><dryRun>1</dryRun></params></SendCommand>`,
		`<SendBatch><groupId>all</groupId><type>collect</type><window xsi:nil="true">30m</window></SendBatch>`,
	} {
		f.Add([]byte(seed))
	}
	zone := func() (*time.Location, error) { return metering.LoadZone(metering.DefaultZone) }
	f.Fuzz(func(t *testing.T, body []byte) {
		node, err := parse(body)
		if err != nil {
			return
		}
		op, err := contract2().lookup(node.Name.Local)
		if err != nil {
			return
		}
		input, err := op.input.JSON(node, zone)
		if err != nil && metering.CodeOf(err) != metering.CodeInvalid || err == nil && (!json.Valid(input) || len(input) > 200+6*len(body)) {
			t.Fatalf("%s, %v", input, err)
		}
	})
}
