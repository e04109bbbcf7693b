// Package tariff tells the tariff period of an instant under a contract's
// programming, as a meter does.
package tariff

import (
	"iter"
	"slices"
	"time"

	"headend/internal/metering"
)

// MaxPeriod is the highest tariff period; they are numbered from 1.
const MaxPeriod = 9

// Period gives the tariff period in force at an instant, which must be in the
// meter's zone. An interval belongs to the period of its start.
func Period(t metering.Tariff, at time.Time) (int, error) {
	hours, err := DayType(t, at)
	if err != nil {
		return 0, err
	}
	return hours[at.Hour()], nil
}

// DayType gives the day type in force at an instant, which must be in the
// meter's zone. The first special day that matches decides; otherwise the
// season does. It holds all day, except that winter and summer seasons change
// with the clock.
func DayType(t metering.Tariff, at time.Time) (metering.DayType, error) {
	day := calendarDayOf(at)
	if t.SpecialDays != nil {
		for _, special := range t.SpecialDays.Days {
			if day.matches(special.Date) {
				return dayTypeNumbered(t.SpecialDays.DayTypes, special.DayType)
			}
		}
	}
	season, err := seasonOf(t.Seasons, day, at)
	if err != nil {
		return metering.DayType{}, err
	}
	if day.weekday >= saturday || slices.ContainsFunc(t.Holidays, day.matches) {
		return dayTypeNumbered(t.Seasons.DayTypes, season.HolidayDayType)
	}
	return dayTypeNumbered(t.Seasons.DayTypes, season.WorkingDayType)
}

func seasonOf(table *metering.Seasons, day calendarDay, at time.Time) (metering.Season, error) {
	if table == nil || len(table.Seasons) == 0 {
		return metering.Season{}, metering.Problemf("the contract has no seasons")
	}
	switch table.Mode {
	case "winter_summer":
		if len(table.Seasons) != 2 {
			return metering.Season{}, metering.Problemf("winter_summer needs 2 seasons, and the contract has %d",
				len(table.Seasons))
		}
		if at.IsDST() {
			return table.Seasons[1], nil
		}
		return table.Seasons[0], nil
	case "yearly":
		return yearlySeason(table.Seasons, day)
	}
	return metering.Season{}, metering.Problemf("the seasons' mode is %q, not yearly or winter_summer", table.Mode)
}

// yearlySeason gives the season that started most recently, whatever the table's order.
func yearlySeason(seasons []metering.Season, day calendarDay) (metering.Season, error) {
	position := func(month, day int) int { return month*100 + day }
	var found metering.Season
	latest := 0
	for _, season := range seasons {
		if start := position(season.Month, season.Day); start > latest && start <= position(day.month, day.day) {
			found, latest = season, start
		}
	}
	if latest == 0 {
		return found, metering.Problemf("no season starts on 1 January")
	}
	return found, nil
}

// dayTypeNumbered gives a table's day type by its number, counting from 1, and checks its periods.
func dayTypeNumbered(types []metering.DayType, number int) (metering.DayType, error) {
	if number < 1 || number > len(types) {
		return metering.DayType{}, metering.Problemf("day type %d is used, and the table has %d", number, len(types))
	}
	for hour, period := range &types[number-1] {
		if period < 1 || period > MaxPeriod {
			return metering.DayType{}, metering.Problemf("day type %d has period %d at %02d:00; periods are 1 to %d",
				number, period, hour, MaxPeriod)
		}
	}
	return types[number-1], nil
}

// Differences yields the hours of r, which is in the meter's zone, that a
// meter's contract and a template put in different periods.
func Differences(meter, template metering.Tariff, r metering.Range) iter.Seq[metering.HourDifference] {
	return func(yield func(metering.HourDifference) bool) {
		for start := r.From; start.Before(r.To); start = start.Add(time.Hour) {
			// Tables that give no period give 0.
			has, _ := Period(meter, start)
			wants, _ := Period(template, start)
			if has != wants && !yield(metering.HourDifference{Start: start, MeterPeriod: has, TemplatePeriod: wants}) {
				return
			}
		}
	}
}
