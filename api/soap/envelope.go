package soap

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"headend/api/soap/schema"
	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/service"
)

const (
	largestBody = 1 << 20
	envelopeEnd = "</soap:Body></soap:Envelope>\n"
)

// envelopeVersion is SOAP 1.1 or 1.2. Each endpoint takes both.
type envelopeVersion struct{ namespace, contentType string }

var (
	soap11 = envelopeVersion{"http://schemas.xmlsoap.org/soap/envelope/", "text/xml; charset=utf-8"}
	soap12 = envelopeVersion{"http://www.w3.org/2003/05/soap-envelope", "application/soap+xml; charset=utf-8"}
)

// open begins an envelope, up to the content of its body.
func (v envelopeVersion) open(headers string) []byte {
	if headers != "" {
		headers = "<soap:Header>" + headers + "</soap:Header>"
	}
	return []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<soap:Envelope xmlns:soap="` + v.namespace + `">` + headers + "<soap:Body>")
}

// request is a message that was received, as far as it could be read.
type request struct {
	version envelopeVersion
	content *schema.Node
	token   string
	// tokenInEnvelope is true if the token came by WS-Security, and not in an HTTP header.
	tokenInEnvelope bool
	messageID       string
	// relatesTo is the WS-Addressing id, which the reply must name.
	relatesTo string
	timestamp timestamp
}

// otherSites refuses requests from other sites' pages. A browser that was given a Basic password would send it with
// them.
var otherSites = http.NewCrossOriginProtection()

// readRequest reads and unwraps an envelope. The body alone names the operation, so SOAPAction may be anything.
func readRequest(r *http.Request) (request, error) {
	in := request{version: soap11, token: tokenOf(r), messageID: r.Header.Get("Idempotency-Key")}
	contentType := r.Header.Get("Content-Type")
	if strings.HasPrefix(strings.ToLower(contentType), "application/soap+xml") {
		in.version = soap12
	}
	if otherSites.Check(r) != nil {
		return in, metering.Errorf(metering.CodeForbidden, "a page of another site may not call this service from a browser")
	}
	body, err := readBody(r)
	if err == nil {
		body, err = asUTF8(body, contentType)
	}
	if err != nil {
		return in, err
	}
	envelope, err := parse(body)
	if err == nil {
		err = in.unwrap(envelope)
	}
	return in, err
}

func tokenOf(r *http.Request) string {
	if _, password, basic := r.BasicAuth(); basic {
		return password
	}
	return service.BearerToken(r)
}

func readBody(r *http.Request) ([]byte, error) {
	body, err := limit.ReadBody(r, largestBody)
	if errors.Is(err, limit.ErrTooLarge) {
		err = metering.Errorf(metering.CodeTooLarge, "the request is larger than %d bytes", largestBody)
	}
	return body, err
}

func (r *request) unwrap(envelope *schema.Node) error {
	switch name := envelope.Name; {
	case name.Local != "Envelope":
		return invalid("the document is a %s, not a SOAP Envelope; put it in the Body of one", name.Local)
	case name.Space == soap11.namespace:
		r.version = soap11
	case name.Space == soap12.namespace:
		r.version = soap12
	default:
		return fault{code: versionMismatch,
			error: invalid("the Envelope is in the namespace %q; use %s for SOAP 1.1, or %s for SOAP 1.2",
				name.Space, soap11.namespace, soap12.namespace)}
	}
	var contents []*schema.Node
	var err error
	for _, part := range envelope.Children {
		switch part.Name.Local {
		case "Header":
			err = cmp.Or(err, r.readHeaders(part.Children))
		case "Body":
			contents = append(contents, part.Children...)
		default:
			if err == nil {
				err = invalid("the Envelope holds a %s, and takes only a Header and a Body", part.Name.Local)
			}
		}
	}
	if len(contents) != 1 {
		return cmp.Or(err, invalid("the Body holds %d elements; it takes one, named after the operation", len(contents)))
	}
	r.content = contents[0]
	return err
}

func invalid(format string, args ...any) error {
	return metering.Errorf(metering.CodeInvalid, format, args...)
}
