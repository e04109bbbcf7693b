package soap

import (
	"bytes"
	"errors"
	"mime"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"headend/internal/metering"
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)["']`)

// asUTF8 decodes a body. Clients often send a Content-Type that is their
// library's default, so where it and the XML declaration disagree, the bytes decide.
func asUTF8(body []byte, contentType string) ([]byte, error) {
	switch {
	case bytes.HasPrefix(body, []byte{0xFF, 0xFE}), len(body) > 1 && body[0] != 0 && body[1] == 0:
		return decode(body, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	case bytes.HasPrefix(body, []byte{0xFE, 0xFF}), len(body) > 1 && body[0] == 0:
		return decode(body, unicode.UTF16(unicode.BigEndian, unicode.UseBOM))
	}
	body, saidUTF8 := bytes.CutPrefix(body, []byte("\uFEFF"))
	_, parameters, _ := mime.ParseMediaType(contentType)
	labels := []string{parameters["charset"]}
	if declared := declaredEncoding.FindSubmatch(body[:min(len(body), longestTag)]); declared != nil {
		labels = append(labels, string(declared[1]))
	}
	var other string
	for _, label := range labels {
		// A document that was built in memory as UTF-16 often still says so.
		if strings.HasPrefix(strings.ToLower(label), "utf") {
			saidUTF8 = true
		} else if other == "" {
			other = label
		}
	}
	if utf8.Valid(body) && (saidUTF8 || other == "") {
		return body, nil
	}
	if other == "" {
		return nil, invalid(`the request is not UTF-8, and does not say what it is; declare it, as in <?xml version="1.0" encoding="ISO-8859-1"?>`)
	}
	named, err := htmlindex.Get(other)
	if err != nil {
		return nil, invalid("the encoding %.40q is unknown; use UTF-8, UTF-16 or ISO-8859-1", other)
	}
	return decode(body, named)
}

// decode bounds what a body grows to, since one byte of a code page can be three of UTF-8.
func decode(body []byte, from encoding.Encoding) ([]byte, error) {
	const largestDecoded = largestBody * 5 / 4
	decoded := make([]byte, min(utf8.UTFMax*len(body), largestDecoded))
	size, _, err := from.NewDecoder().Transform(decoded, body, true)
	if errors.Is(err, transform.ErrShortDst) {
		return nil, metering.Errorf(metering.CodeTooLarge, "as UTF-8, the request is larger than %d bytes", largestDecoded)
	} else if err != nil {
		return nil, invalid("the request is not in the encoding that it names: %v", err)
	}
	return decoded[:size], nil
}
