package inventory

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// Spreadsheets number their days from 1900, or from 1904.
const (
	serialOf1970 = 25569
	serialOf2100 = 73051
	serialOf1904 = 1462
)

var (
	errNotDate = metering.Problemf("is not a date after 1970 with its year in full; write it as 2026-06-01")

	serialPattern  = regexp.MustCompile(`^[0-9]{5}([.,][0-9]+)?$`)
	compactPattern = regexp.MustCompile(`^((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})$`)
	clockPattern   = regexp.MustCompile(`(?i)(T|,? +)[0-9]{1,2}:[0-9]{2}[0-9:.,]* ?([ap]\.? ?m\.?|Z|UTC|[-+][0-9:]+)?$`)

	monthNames = [][]string{
		strings.Fields("january february march april may june july august september october november december"),
		strings.Fields("enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"),
	}
)

func readDate(c cell) (metering.Date, error) {
	text := bare(c.text)
	if date, err := metering.ParseDate(text); err == nil {
		return date, nil
	}
	if parts := compactPattern.FindStringSubmatch(text); parts != nil {
		return dateOf(parts[1], parts[2], parts[3])
	}
	if c.isNumber() || serialPattern.MatchString(text) {
		return serialDate(text, c.from1904)
	}
	parts := strings.FieldsFunc(strings.ToLower(clockPattern.ReplaceAllString(text, "")), func(r rune) bool {
		return strings.ContainsRune("-/., ", r)
	})
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "de" || part == "del" })
	if len(parts) != 3 {
		return 0, errNotDate
	}
	return guessDateOrder(parts[0], parts[1], parts[2])
}

func serialDate(text string, from1904 bool) (metering.Date, error) {
	serial, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if from1904 {
		serial += serialOf1904
	}
	if err == nil && serial >= serialOf1970+1 && serial < serialOf2100 {
		return metering.Date(int(serial) - serialOf1970), nil
	}
	return 0, errNotDate
}

// guessDateOrder works out which parts are the day and the month, and refuses a date that could be read both ways.
func guessDateOrder(first, second, third string) (metering.Date, error) {
	if len(first) == len("2026") && monthNumber(first) == first {
		return dateOf(first, second, third)
	}
	dayFirst, dayFirstErr := dateOf(third, second, first)
	monthFirst, monthFirstErr := dateOf(third, first, second)
	switch {
	case dayFirstErr != nil:
		return monthFirst, monthFirstErr
	case monthFirstErr == nil && dayFirst != monthFirst:
		return 0, metering.Problemf("is ambiguous; write %s or %s", dayFirst, monthFirst)
	}
	return dayFirst, nil
}

func dateOf(year, month, day string) (metering.Date, error) {
	date, err := metering.ParseDate(fmt.Sprintf("%s-%02s-%02s", year, monthNumber(month), day))
	if err != nil {
		return 0, errNotDate
	}
	return date, nil
}

// monthNumber turns a month's name, or three or more of its letters, into its number.
func monthNumber(month string) string {
	for _, names := range monthNames {
		i := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, month) })
		if i >= 0 && len(month) >= 3 {
			return strconv.Itoa(i + 1)
		}
	}
	return month
}
