package soap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"

	"headend/api/soap/schema"
)

const (
	deepestNesting = 32
	mostElements   = 50_000
	// Namespace declarations count as attributes.
	mostAttributes = 25_000
	// longestTag is checked before decoding, since the decoder reads a whole tag into memory. It also bounds the names
	// that a fault repeats.
	longestTag = 16 << 10
)

// parse reads a document that is in UTF-8, whatever its declaration says.
func parse(body []byte) (*schema.Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(body))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	document := &schema.Node{}
	// text holds that of every open element, each from its own start.
	open, starts, text := []*schema.Node{document}, []int{0}, []byte(nil)
	for elements, attributes := 0, 0; ; {
		if startsLongTag(body[decoder.InputOffset():]) {
			return nil, invalid("the request has a tag of more than %d bytes", longestTag)
		}
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, invalid("the request is not well-formed XML: %.300s", err)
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
			if attributes += len(token.Attr); attributes > mostAttributes {
				return nil, invalid("the request has more than %d attributes", mostAttributes)
			}
			node := &schema.Node{StartElement: token}
			open[last].Children = append(growByDoubling(open[last].Children, 1), node)
			open, starts = append(open, node), append(starts, len(text))
		case xml.CharData:
			text = append(growByDoubling(text, len(token)), token...)
		case xml.EndElement:
			open[last].Text = string(bytes.TrimSpace(text[starts[last]:]))
			open, starts, text = open[:last], starts[:last], text[:starts[last]]
		}
	}
	if len(document.Children) != 1 || len(bytes.TrimSpace(text)) > 0 {
		return nil, invalid("the request is not one XML document; send a SOAP Envelope, as the WSDL describes")
	}
	return document.Children[0], nil
}

// growByDoubling makes room for more items. Append would grow a long slice by a quarter each time, and allocate five
// times its size in all.
func growByDoubling[T any](items []T, more int) []T {
	if cap(items)-len(items) >= more {
		return items
	}
	return slices.Grow(items, max(more, len(items)))
}

// startsLongTag reports whether rest starts with a tag or an instruction that is longer than longestTag.
func startsLongTag(rest []byte) bool {
	if len(rest) <= longestTag || rest[0] != '<' || rest[1] == '!' {
		return false
	}
	if rest[1] == '?' {
		return !bytes.Contains(rest[:longestTag], []byte("?>"))
	}
	var quote byte
	for _, b := range rest[:longestTag] {
		switch {
		case quote == 0 && b == '>':
			return false
		case quote == 0 && (b == '"' || b == '\''):
			quote = b
		case b == quote:
			quote = 0
		}
	}
	return true
}
