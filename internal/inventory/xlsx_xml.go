package inventory

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// No spreadsheet comes near these: a cell holds 32,767 characters.
const (
	longestToken   = 1 << 20
	longestName    = 1000
	deepestElement = 100
)

var (
	errOversized = metering.Problemf("a part of the workbook is larger, or nested deeper, than any that a spreadsheet writes; open it in one, and save it again")

	escapePattern = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
)

// partReader reads one XML part of a workbook in bounded memory. Left to itself,
// encoding/xml holds a tag or a text of any length, and every element that is open.
type partReader struct {
	source  *bufio.Reader
	decoder *xml.Decoder
	// allowed is how many more bytes the present token may have.
	allowed int
	// open names the elements that enclose the present place.
	open []string
}

func newPartReader(content io.Reader) *partReader {
	p := &partReader{source: bufio.NewReader(content)}
	p.decoder = xml.NewDecoder(p)
	return p
}

// ReadByte is how the decoder reads.
func (p *partReader) ReadByte() (byte, error) {
	if p.allowed--; p.allowed < 0 {
		return 0, errOversized
	}
	return p.source.ReadByte()
}

// Read exists only because xml.NewDecoder takes an io.Reader. The decoder calls ReadByte instead.
func (p *partReader) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

func (p *partReader) next() (xml.Token, error) {
	p.allowed = longestToken
	token, err := p.decoder.RawToken()
	switch token := token.(type) {
	case xml.StartElement:
		if len(p.open) == deepestElement || len(token.Name.Local) > longestName {
			return nil, errOversized
		}
		p.open = append(p.open, token.Name.Local)
	case xml.EndElement:
		last := len(p.open) - 1
		if last < 0 || p.open[last] != token.Name.Local {
			return nil, errMisplaced
		}
		p.open = p.open[:last]
	}
	return token, err
}

// parent names the element around the one that has just started.
func (p *partReader) parent() string {
	if len(p.open) < 2 {
		return ""
	}
	return p.open[len(p.open)-2]
}

// eachElement visits every element up to the end of the enclosing one, or of the
// document. visit may read the element that it is given to its end.
func (p *partReader) eachElement(visit func(xml.StartElement) error) error {
	for depth, started := max(1, len(p.open)), false; ; {
		token, err := p.next()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			started, err = true, visit(token)
		case xml.EndElement:
			started = true
		}
		if err != nil || started && len(p.open) < depth {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// content is what is inside a cell or a shared string.
type content struct {
	text              string
	hasValue, formula bool
}

func (p *partReader) readContent() (c content, err error) {
	var text []byte
	err = p.eachElement(func(element xml.StartElement) (err error) {
		switch element.Name.Local {
		case "f":
			c.formula = true
		case "rPh": // A reading aid, not part of the text.
			err = p.eachElement(func(xml.StartElement) error { return nil })
		case "v", "t":
			c.hasValue = true
			text, err = p.appendText(text)
		}
		return err
	})
	if c.text = string(text); strings.Contains(c.text, "_x") {
		c.text = escapePattern.ReplaceAllStringFunc(c.text, func(escaped string) string {
			code, _ := strconv.ParseUint(escaped[len("_x"):len(escaped)-1], 16, 16)
			return string(rune(code))
		})
	}
	return c, err
}

// appendText reads to the end of the element that has just started.
func (p *partReader) appendText(text []byte) ([]byte, error) {
	for depth := len(p.open); len(p.open) >= depth; {
		token, err := p.next()
		if err != nil {
			return nil, err
		}
		if data, is := token.(xml.CharData); is {
			if text = append(text, data...); len(text) > longestToken {
				return nil, errOversized
			}
		}
	}
	return text, nil
}
