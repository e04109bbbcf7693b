package metering

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxNameLength = 200

var idPattern = regexp.MustCompile(`^[\pL\pN][\pL\pN_.:@+-]{0,127}$`)

// CheckID refuses an id that would be awkward in a URL, a file or a list.
func CheckID(id string) error {
	if !idPattern.MatchString(id) {
		return Problemf("%q is not an id; use up to 128 letters, digits and _ . : @ + -, starting with a letter or a digit", id)
	}
	return nil
}

// CheckName refuses free text that is too long, or is not text.
func CheckName(name string) error {
	if length := utf8.RuneCountInString(name); length > maxNameLength {
		return Problemf("it has %d characters; use at most %d", length, maxNameLength)
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return Problemf("it holds a line break or another control character; use plain text on one line")
	}
	return nil
}

// IsText reports whether text is UTF-8 with no NUL, which is what both databases can store.
func IsText(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

// Shorten gives text's first characters, with an ellipsis if it had more than most.
func Shorten(text string, most int) string {
	for at := range text {
		if most == 0 {
			return text[:at] + "…"
		}
		most--
	}
	return text
}

// longestText is the most bytes that Abridge leaves whole.
const longestText = 2000

// Abridge leaves out the middle of a message that quotes a very long input, and keeps the advice at its end.
func Abridge(message string) string {
	const kept = 400
	if len(message) <= longestText {
		return message
	}
	return strings.ToValidUTF8(message[:kept]+"…"+message[len(message)-kept:], "")
}
