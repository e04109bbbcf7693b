package soap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"headend/api/soap/schema"
)

const (
	deepestNesting = 32
	mostElements   = 50_000
)

// parse reads a document that is in UTF-8, whatever its declaration says.
func parse(body []byte) (*schema.Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(body))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	document := &schema.Node{}
	open, texts := []*schema.Node{document}, [][]byte{nil}
	for elements := 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, invalid("the request is not well-formed XML: %v", err)
		}
		last := len(open) - 1
		switch token := token.(type) {
		case xml.Directive:
			return nil, invalid("a SOAP message may not have a DOCTYPE; leave it out")
		case xml.StartElement:
			if last == deepestNesting {
				return nil, invalid("the request nests elements more than %d deep", deepestNesting)
			}
			if elements++; elements > mostElements {
				return nil, invalid("the request has more than %d elements", mostElements)
			}
			node := &schema.Node{StartElement: token.Copy()}
			open[last].Children = append(open[last].Children, node)
			open, texts = append(open, node), append(texts, nil)
		case xml.CharData:
			texts[last] = append(texts[last], token...)
		case xml.EndElement:
			open[last].Text = strings.TrimSpace(string(texts[last]))
			open, texts = open[:last], texts[:last]
		}
	}
	if len(document.Children) != 1 || len(bytes.TrimSpace(texts[0])) > 0 {
		return nil, invalid("the request is not one XML document; send a SOAP Envelope, as %s?wsdl describes", Path)
	}
	return document.Children[0], nil
}
