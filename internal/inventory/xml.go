package inventory

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

var escapePattern = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// eachElement visits every element up to the end of the enclosing one. visit
// reports whether it read the element to its end.
func eachElement(d *xml.Decoder, depth int, visit func(xml.StartElement) (bool, error)) error {
	for started := depth > 0; !started || depth > 0; {
		token, err := d.RawToken()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			whole, err := visit(token)
			if err != nil {
				return err
			}
			if started = true; !whole {
				depth++
			}
		case xml.EndElement:
			depth--
		}
	}
	return nil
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

func readContent(d *xml.Decoder) (c content, err error) {
	var text []byte
	err = eachElement(d, 1, func(element xml.StartElement) (bool, error) {
		switch element.Name.Local {
		case "f":
			c.formula = true
		case "rPh": // A reading aid, not part of the text.
			return true, eachElement(d, 1, func(xml.StartElement) (bool, error) { return false, nil })
		case "v", "t":
			c.hasValue = true
			for {
				token, err := d.RawToken()
				switch token := token.(type) {
				case xml.CharData:
					text = append(text, token...)
				case xml.EndElement, nil:
					return true, err
				}
			}
		}
		return false, nil
	})
	if c.text = string(text); strings.Contains(c.text, "_x") {
		c.text = escapePattern.ReplaceAllStringFunc(c.text, func(escaped string) string {
			code, _ := strconv.ParseUint(escaped[len("_x"):len(escaped)-1], 16, 16)
			return string(rune(code))
		})
	}
	return c, err
}
