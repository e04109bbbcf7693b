package command

import (
	"time"

	"headend/internal/metering"
)

const (
	day = 24 * time.Hour
	// LongestRangeDays is five years, which is more than any meter holds.
	LongestRangeDays = 1830
	// Meters count years in two digits.
	firstYear, lastYear = 2000, 2098
)

// resolveSpan gives the range that span means. With no to it runs until now, and
// with no from it covers the given number of days.
func resolveSpan(span metering.Span, zone *time.Location, now time.Time, days int) (metering.Range, error) {
	defaults := metering.Range{To: now.In(zone).Truncate(time.Second)}
	if to, err := span.To.In(zone); err == nil {
		defaults.To = to
	}
	defaults.From = metering.DateOf(defaults.To).AddDays(-days).Start(zone)
	r, err := span.In(zone, defaults)
	switch {
	case err != nil:
		return r, err
	case r.From.Year() < firstYear:
		return r, metering.Invalid("from", "meters know no year before %d", firstYear)
	case r.To.Year() > lastYear:
		return r, metering.Invalid("to", "meters know no year after %d", lastYear)
	case r.To.Sub(r.From) > LongestRangeDays*day+time.Hour:
		return r, metering.Invalid("from", "one command reads at most %d days; split the range", LongestRangeDays)
	}
	return r, nil
}
