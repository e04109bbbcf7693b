package tariff_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

// published is the Circular's table, in a form unlike the templates': a letter
// for each hour of a working day, and the peak and shoulder periods of each month.
var published = map[string]struct{ zone, lowVoltage, hours, months string }{
	"peninsula": {"Europe/Madrid", "333333332211112222111122", "........sPPPPPssssPPPPss", "12 12 23 45 45 34 12 34 34 45 23 12"},
	"balearics": {"Europe/Madrid", "333333332211112222111122", "........ssPPPPPsssPPPPss", "34 34 45 45 23 12 12 12 12 23 45 34"},
	"canaries":  {"Atlantic/Canary", "333333332211112222111122", "........ssPPPPPsssPPPPss", "24 24 24 45 45 45 13 13 13 13 23 23"},
	"ceuta":     {"Africa/Ceuta", "333333332221111222211112", "........ssPPPPPssssPPPPs", "14 14 24 35 35 35 23 14 14 23 24 24"},
	"melilla":   {"Africa/Ceuta", "333333332221111222211112", "........ssPPPPPssssPPPPs", "12 23 45 45 45 34 12 12 12 34 34 23"},
}

func publishedPeriod(id string, at time.Time) int {
	name, territory, _ := strings.Cut(id, "-")
	table := published[territory]
	holidays := []string{"Jan 1", "Jan 6", "May 1", "Aug 15", "Oct 12", "Nov 1", "Dec 6", "Dec 8", "Dec 25"}
	dayOff := at.Weekday() == time.Saturday || at.Weekday() == time.Sunday || slices.Contains(holidays, at.Format("Jan 2"))
	switch hour := table.hours[at.Hour()]; {
	case name == "2.0TD" && dayOff:
		return 3
	case name == "2.0TD":
		return int(table.lowVoltage[at.Hour()] - '0')
	case dayOff || hour == '.':
		return 6
	default:
		return int(table.months[3*int(at.Month()-1)+strings.IndexByte("Ps", hour)] - '0')
	}
}

// Between them, the two years have each holiday on a weekday, and a 29 February.
func TestTemplatesGiveThePublishedPeriodForEveryHour(t *testing.T) {
	for territory, table := range published {
		for _, name := range []string{"2.0TD", "3.0TD", "6.1TD", "6.2TD", "6.3TD", "6.4TD"} {
			template, found := tariff.Template(name + "-" + territory)
			if !found || template.TimeZone != table.zone || tariff.CheckCalendar(template.Calendar) != nil {
				t.Fatalf("%s in %s: %+v", name, territory, template)
			}
			zone := metering.MustZone(table.zone)
			for _, year := range []int{2026, 2028} {
				for at := time.Date(year, 1, 1, 0, 0, 0, 0, zone); at.Year() == year; at = at.Add(time.Hour) {
					if got, err := tariff.Period(template.Tariff(), at); got != publishedPeriod(template.ID, at) {
						t.Fatalf("%s at %s: period %d (%v), want %d", template.ID, at, got, err, publishedPeriod(template.ID, at))
					}
				}
			}
		}
	}
}
