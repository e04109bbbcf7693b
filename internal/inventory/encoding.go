package inventory

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"headend/internal/metering"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

// UTF-8, DOS, old Mac and non-Latin text look like this as Windows-1252.
var garbledPattern = regexp.MustCompile(`\x{FFFD}|Ã[\x{A0}-\x{BF}‘“‰š]|[A-Za-z][¢¤¥‚‡]|[a-z][¡£Ž][a-z]|[\x{A1}-\x{FF}]{4}`)

// decodeText gives a text file as UTF-8 with LF line ends.
func decodeText(data []byte) (string, error) {
	wide := wideEncoding(data)
	legacy := wide == nil && !utf8.Valid(data)
	var err error
	switch {
	case wide != nil:
		data, err = decode(data, wide)
	case legacy:
		data, err = decode(bytes.TrimPrefix(data, []byte(byteOrderMark)), charmap.Windows1252)
	}
	if errors.Is(err, errTooMuchText) {
		return "", err
	}
	text := withPlainLineEnds(bytes.TrimRight(bytes.TrimLeft(data, byteOrderMark), dosEndOfFile+"\x00"))
	if err != nil || strings.ContainsRune(text, 0) {
		return "", metering.Problemf("this is neither a CSV file nor an .xlsx workbook; save it as one of them")
	}
	if wide != nil && strings.HasSuffix(text, "\ufffd") {
		return "", metering.Problemf("the file ends in the middle of a character; save and send it again")
	}
	if legacy {
		if at := garbledPattern.FindStringIndex(text); at != nil {
			return "", metering.Problemf("line %d has letters in a mixed or unknown encoding; save the file as CSV UTF-8, or as .xlsx", 1+strings.Count(text[:at[0]], "\n"))
		}
	}
	return text, nil
}

// decode converts text to UTF-8. It measures the result first, so that it allocates only once.
func decode(data []byte, from encoding.Encoding) ([]byte, error) {
	size, err := io.Copy(io.Discard, from.NewDecoder().Reader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	// The text is copied once more.
	if 2*size > mostText {
		return nil, errTooMuchText
	}
	text := make([]byte, size)
	_, err = io.ReadFull(from.NewDecoder().Reader(bytes.NewReader(data)), text)
	return text, err
}

// withPlainLineEnds turns CR, CR LF and CR CR LF into LF.
func withPlainLineEnds(data []byte) string {
	var text strings.Builder
	text.Grow(len(data))
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		if text.Write(line); !found {
			return text.String()
		}
		text.WriteByte('\n')
		if data, found = bytes.CutPrefix(rest, []byte("\r\n")); !found {
			data = bytes.TrimPrefix(rest, []byte("\n"))
		}
	}
}

// wideEncoding recognises UTF-16 and UTF-32, and otherwise gives nil.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a byte order mark, UTF-16 shows in the zero byte of each Latin letter.
	sample := data[:min(len(data), 512)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(sample)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(sample)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
