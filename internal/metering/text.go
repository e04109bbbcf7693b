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
