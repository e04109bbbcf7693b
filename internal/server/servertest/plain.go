package servertest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Plain sends a request outside the REST prefix, such as "GET /readyz".
func (c Client) Plain(request, body string) Reply {
	c.tb.Helper()
	method, path, _ := strings.Cut(request, " ")
	_, reply := c.send(method, path, body)
	return reply
}

// SOAP calls an operation at /soap. Content is its elements, as XML.
func (c Client) SOAP(operation, content string) Reply {
	c.tb.Helper()
	return c.Plain("POST /soap", soapEnvelope("urn:headend:soap:1", operation, content))
}

// SOAP2 is SOAP at /soap/2.
func (c Client) SOAP2(operation, content string) Reply {
	c.tb.Helper()
	return c.Plain("POST /soap/2", soapEnvelope("urn:headend:soap:2", operation, content))
}

func soapEnvelope(namespace, operation, content string) string {
	return fmt.Sprintf(`<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>`+
		`<%s xmlns="%s">%s</%[1]s></s:Body></s:Envelope>`, operation, namespace, content)
}

// Element gives the text of a SOAP reply's first element of that name.
func (r Reply) Element(name string) string {
	if found := regexp.MustCompile(`<` + name + `>([^<]*)<`).FindSubmatch(r.Body); found != nil {
		return string(found[1])
	}
	return ""
}

// Metrics scrapes the node, and gives each series by its name and labels, as they are printed.
func (c Client) Metrics() map[string]float64 {
	c.tb.Helper()
	reply := c.Plain("GET /metrics", "")
	if reply.Status != 200 {
		c.tb.Fatalf("/metrics: status %d: %s", reply.Status, reply.Body)
	}
	series := map[string]float64{}
	for _, found := range regexp.MustCompile(`(?m)^(\w\S*) (\S+)$`).FindAllStringSubmatch(string(reply.Body), -1) {
		series[found[1]], _ = strconv.ParseFloat(found[2], 64)
	}
	return series
}
