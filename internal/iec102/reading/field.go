package reading

import (
	"strings"
	"unicode"
)

// text reads a padded field as Latin-1, without its control characters.
func text(field []byte) string {
	var out strings.Builder
	for _, b := range field {
		if r := rune(b); !unicode.IsControl(r) {
			out.WriteRune(r)
		}
	}
	return strings.TrimRight(out.String(), " ")
}

func tenths(value uint32) float64 { return float64(value) / 10 }
