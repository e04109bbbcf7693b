package tariff

import (
	"cmp"
	"time"

	"headend/internal/metering"
)

const (
	saturday = 6
	sunday   = 7
)

type calendarDay struct{ year, month, day, weekday int }

func calendarDayOf(at time.Time) calendarDay {
	year, month, day := at.Date()
	return calendarDay{year, int(month), day, cmp.Or(int(at.Weekday()), sunday)}
}

func (d calendarDay) matches(p metering.DatePattern) bool {
	fits := func(pattern, value int) bool { return pattern == 0 || pattern == value }
	if !fits(p.Day, d.day) || !fits(p.Month, d.month) || !fits(p.Year, d.year) {
		return false
	}
	// A date with no wildcard ignores its weekday.
	return p.Year != 0 && p.Month != 0 && p.Day != 0 || fits(p.Weekday, d.weekday)
}
