package inventory

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"headend/internal/metering"

	"golang.org/x/text/width"
)

// A spreadsheet keeps 15 digits of a number.
const largestExact = 1e15 - 1

var (
	numeralPattern    = regexp.MustCompile(`^(?i)([-+]?[0-9][0-9 .,']*(e[-+]?[0-9]+)?|0x[0-9a-f]+)$`)
	ambiguousPattern  = regexp.MustCompile(`^[1-9][0-9]{0,2}[.,][0-9]{3}$`)
	scientificPattern = regexp.MustCompile(`^([0-9])(?:[.,]([0-9]+))?[Ee]\+?([0-9]{1,3})$`)
	// Digits, perhaps in thousands, and perhaps with a fraction of zero.
	wholePattern = regexp.MustCompile(`^(?:([0-9]+|[0-9]{1,3}(?:[ '’][0-9]{3})+)(?:[.,]0+)?` +
		`|([1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,0+)?|([1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.0+)?)$`)
	reformattedPattern = regexp.MustCompile(`^([0-9]([.,][0-9]+)?[Ee]\+[0-9]+|[0-9]+\.0+|[0-9]+,00?)$`)
	thousandsMarks     = strings.NewReplacer(" ", "", "'", "", "’", "", ".", "", ",", "")

	errLostDigits = metering.Problemf("may have lost digits in the spreadsheet; format the column as text, and type it again in full")
)

func isNumeral(text string) bool { return numeralPattern.MatchString(width.Narrow.String(text)) }

// isReformattedNumber recognises 1.23457E+11 and 7000.0, which nobody types as an id.
func isReformattedNumber(text string) bool { return reformattedPattern.MatchString(text) }

// readWhole reads a whole number. Its errors never hold the value, which may be a key.
func readWhole(c cell, most uint64) (uint64, error) {
	digits, err := plainDigits(c)
	if err != nil {
		return 0, err
	}
	base := 10
	if hex, isHex := strings.CutPrefix(strings.ToLower(digits), "0x"); isHex {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil || n > most {
		return 0, metering.Problemf("is not a whole number from 0 to %d", most)
	}
	return n, nil
}

// plainDigits rewrites a whole number as digits alone, and leaves anything else as it is.
func plainDigits(c cell) (string, error) {
	text := strings.TrimPrefix(width.Narrow.String(bare(c.text)), "+")
	if strings.Trim(text, "0123456789") == "" {
		return text, nil
	}
	if value, err := strconv.ParseFloat(text, 64); err == nil && c.isNumber() {
		return strconv.FormatFloat(value, 'f', -1, 64), nil
	}
	if ambiguousPattern.MatchString(text) {
		return "", metering.Problemf("is ambiguous, since its separator may mark thousands or decimals; write digits only")
	}
	if parts := wholePattern.FindStringSubmatch(text); parts != nil {
		return thousandsMarks.Replace(parts[1] + parts[2] + parts[3]), nil
	}
	if parts := scientificPattern.FindStringSubmatch(text); parts != nil {
		fraction := parts[2]
		exponent, _ := strconv.Atoi(parts[3])
		if exponent > len(fraction) {
			return "", errLostDigits
		}
		if strings.Trim(fraction[exponent:], "0") == "" {
			return parts[1] + fraction[:exponent], nil
		}
	}
	return text, nil
}

// shownNumber gives a sheet's number as the text that the user sees.
func shownNumber(c cell) (string, error) {
	value, err := strconv.ParseFloat(trim(c.text), 64)
	switch {
	case err != nil, c.kind == formattedNumber:
		return "", metering.Problemf("is stored as a number and shown as a date or something else; format the column as text, and type it again")
	case math.Abs(value) > largestExact:
		return "", errLostDigits
	}
	// Rounding to what is kept turns 1.1000000000000001 back into 1.1.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	text := strconv.FormatFloat(value, 'f', -1, 64)
	return strings.Repeat("0", max(0, int(c.digits)-len(text))) + text, nil
}
