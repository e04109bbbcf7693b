package metering

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

const cupsLetters = "TRWAGMYFPDXBNJZSQVHLCKE"

var cupsPattern = regexp.MustCompile(`^ES([0-9]{16})([A-Z]{2})([0-9][A-Z])?$`)

// ParseCUPS checks a supply point's code, typed in any case and with any
// spaces or hyphens, and gives its plain form.
func ParseCUPS(text string) (string, error) {
	cups := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '-' {
			return -1
		}
		return unicode.ToUpper(r)
	}, text)
	parts := cupsPattern.FindStringSubmatch(cups)
	if parts == nil {
		return "", Problemf("%q is not a CUPS: ES, 16 digits, 2 control letters, and optionally a digit and a letter", text)
	}
	number, _ := strconv.ParseUint(parts[1], 10, 64)
	if control := controlLetters(number); control != parts[2] {
		return "", Problemf("%s has control letters %s, but its digits give %s; check the code for a typing mistake", cups, parts[2], control)
	}
	return cups, nil
}

// MakeCUPS gives the code with those 16 digits, and no suffix.
func MakeCUPS(number uint64) string { return fmt.Sprintf("ES%016d%s", number, controlLetters(number)) }

func controlLetters(number uint64) string {
	const base = uint64(len(cupsLetters))
	rest := number % (base * base)
	return string([]byte{cupsLetters[rest/base], cupsLetters[rest%base]})
}
