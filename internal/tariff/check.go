package tariff

import (
	"cmp"
	"fmt"
	"time"

	"headend/internal/metering"
)

// The sizes of table that every meter must take.
const (
	MaxSeasons         = 12
	MaxDayTypes        = 10
	MaxSpecialDays     = 10
	MaxSpecialDayTypes = 5
)

// The years that a meter's dates can name.
const (
	FirstYear = 2000
	LastYear  = 2098
)

// CheckCalendar checks a calendar's tables against the specification's limits.
func CheckCalendar(c metering.Calendar) error {
	if c.Seasons != nil {
		if err := checkSeasons(*c.Seasons); err != nil {
			return metering.UnderField("seasons", err)
		}
	}
	switch special := c.SpecialDays; {
	case special == nil:
		return nil
	case len(special.Days) > MaxSpecialDays:
		return metering.Invalid("special_days.days",
			"there are %d, and meters need hold only %d; wildcards let one stand for many", len(special.Days), MaxSpecialDays)
	case len(special.DayTypes) > MaxSpecialDayTypes:
		return metering.Invalid("special_days.day_types", "there are %d; give at most %d",
			len(special.DayTypes), MaxSpecialDayTypes)
	}
	return metering.UnderField("special_days", CheckSpecialDays(*c.SpecialDays))
}

func checkSeasons(table metering.Seasons) error {
	switch count := len(table.Seasons); {
	case table.Direction != "import" && table.Direction != "export":
		return metering.Invalid("direction", "use import or export")
	case table.Mode != "yearly" && table.Mode != "winter_summer":
		return metering.Invalid("mode", "use yearly or winter_summer")
	case table.Mode == "winter_summer" && count != 2:
		return metering.Invalid("seasons", "winter_summer takes two: winter, then summer")
	case count < 1 || count > MaxSeasons:
		return metering.Invalid("seasons", "there are %d; give 1 to %d", count, MaxSeasons)
	case len(table.DayTypes) < 1 || len(table.DayTypes) > MaxDayTypes:
		return metering.Invalid("day_types", "there are %d; give 1 to %d", len(table.DayTypes), MaxDayTypes)
	}
	for i, s := range table.Seasons {
		err := cmp.Or(checkStart(table, i),
			checkReference("working_day_type", s.WorkingDayType, table.DayTypes),
			checkReference("holiday_day_type", s.HolidayDayType, table.DayTypes))
		if err != nil {
			return metering.UnderField(fmt.Sprintf("seasons.%d", i), err)
		}
	}
	return checkDayTypes(table.DayTypes)
}

func checkStart(table metering.Seasons, i int) error {
	// Meters keep the starts as dates of 1999.
	const year = 1999
	s, previous := table.Seasons[i], table.Seasons[max(i-1, 0)]
	switch {
	case table.Mode == "winter_summer" && (s.Month != 0 || s.Day != 0):
		return metering.Invalid("month", "winter and summer start when the clock changes; leave month and day out")
	case table.Mode == "winter_summer":
	case s.Month < 1 || s.Month > 12:
		return metering.Invalid("month", "give 1 to 12")
	case !exists(year, s.Month, s.Day):
		return metering.Invalid("day", "give a day that %s has in every year", metering.Phrase(time.Month(s.Month).String()))
	case i == 0 && (s.Month != 1 || s.Day != 1):
		return metering.Invalid("month", "the first season must start on 1 January")
	case i > 0 && cmp.Or(cmp.Compare(s.Month, previous.Month), cmp.Compare(s.Day, previous.Day)) <= 0:
		return metering.Invalid("month", "each season must start after the one before it")
	}
	return nil
}

// CheckSpecialDays refuses a table that makes no sense, whatever its size.
func CheckSpecialDays(table metering.SpecialDays) error {
	for i, day := range table.Days {
		if err := cmp.Or(metering.UnderField("date", CheckDate(day.Date)), checkReference("day_type", day.DayType, table.DayTypes)); err != nil {
			return metering.UnderField(fmt.Sprintf("days.%d", i), err)
		}
	}
	return checkDayTypes(table.DayTypes)
}

// CheckDate refuses a pattern that matches no day, or every day.
func CheckDate(p metering.DatePattern) error {
	switch {
	case p == metering.DatePattern{}:
		return metering.Errorf(metering.CodeInvalid, "this would match every day; give a year, month, day or weekday")
	case p.Year != 0 && (p.Year < FirstYear || p.Year > LastYear):
		return metering.Invalid("year", "give %d to %d, or leave it out for every year", FirstYear, LastYear)
	case p.Month < 0 || p.Month > 12:
		return metering.Invalid("month", "give 1 to 12, or leave it out for every month")
	// FirstYear is a leap year, and January has every day.
	case !exists(cmp.Or(p.Year, FirstYear), cmp.Or(p.Month, 1), cmp.Or(p.Day, 1)):
		return metering.Invalid("day", "the month has no day %d", p.Day)
	case p.Weekday < 0 || p.Weekday > sunday:
		return metering.Invalid("weekday", "give 1 for Monday to 7 for Sunday, or leave it out for any")
	}
	return nil
}

func exists(year, month, day int) bool {
	return day >= 1 && day <= 31 && time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() == day
}

func checkReference(field string, number int, types []metering.DayType) error {
	if number < 1 || number > len(types) {
		return metering.Invalid(field, "there is no day type %d; they count from 1, and the table has %d", number, len(types))
	}
	return nil
}

func checkDayTypes(types []metering.DayType) error {
	for i, day := range types {
		for hour, period := range day {
			if period < 1 || period > MaxPeriod {
				return metering.Invalid(fmt.Sprintf("day_types.%d.%d", i, hour),
					"give each of the 24 hours a tariff period from 1 to %d", MaxPeriod)
			}
		}
	}
	return nil
}
