package web

import (
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
)

// tariffGrid is a calendar as rows of 24 periods, for the template "tariff-grid".
type tariffGrid struct {
	// Direction is import or export, or empty with no seasons.
	Direction        string
	Working, Weekend []tariffRow
	Special          []specialRow
}

// tariffRow is a month, or the part of one that lies in a season.
type tariffRow struct {
	// Name is a key for locale.Word. Days is empty for a whole month.
	Name, Days string
	Periods    metering.DayType
}

// specialRow is the special days that follow each other in a table and share a day type.
type specialRow struct {
	Dates   []metering.DatePattern
	Periods metering.DayType
}

// Hours gives 24 values, over which the template ranges to head the columns.
func (tariffGrid) Hours() (hours metering.DayType) { return hours }

func tariffGridOf(calendar metering.Calendar) *tariffGrid {
	if calendar == (metering.Calendar{}) {
		return nil
	}
	var grid tariffGrid
	if table := calendar.Seasons; table != nil {
		grid.Direction = table.Direction
		grid.Working = seasonRows(*table, func(s metering.Season) int { return s.WorkingDayType })
		grid.Weekend = seasonRows(*table, func(s metering.Season) int { return s.HolidayDayType })
		if rows := grid.Weekend; len(rows) > 0 && !slices.ContainsFunc(rows, func(r tariffRow) bool { return r.Periods != rows[0].Periods }) {
			grid.Weekend = []tariffRow{{Name: "all_year", Periods: rows[0].Periods}}
		}
	}
	if table := calendar.SpecialDays; table != nil {
		for i, day := range table.Days {
			if i == 0 || day.DayType != table.Days[i-1].DayType {
				grid.Special = append(grid.Special, specialRow{Periods: dayTypeNumbered(table.DayTypes, day.DayType)})
			}
			last := &grid.Special[len(grid.Special)-1]
			last.Dates = append(last.Dates, day.Date)
		}
	}
	return &grid
}

// dayTypeNumbered gives a day type by its number. A meter's table may name one that it lacks, which gives no periods.
func dayTypeNumbered(types []metering.DayType, number int) metering.DayType {
	if number < 1 || number > len(types) {
		return metering.DayType{}
	}
	return types[number-1]
}

func seasonRows(table metering.Seasons, typeOf func(metering.Season) int) (rows []tariffRow) {
	periodsOf := func(season int) metering.DayType {
		if season < 0 {
			return metering.DayType{}
		}
		return dayTypeNumbered(table.DayTypes, typeOf(table.Seasons[season]))
	}
	if table.Mode == "winter_summer" && len(table.Seasons) == 2 {
		return []tariffRow{{Name: "winter", Periods: periodsOf(0)}, {Name: "summer", Periods: periodsOf(1)}}
	}
	const leapYear = 2028
	for month := 1; month <= 12; month++ {
		length := time.Date(leapYear, time.Month(month+1), 0, 0, 0, 0, 0, time.UTC).Day()
		for first, day := 1, 1; day <= length; day++ {
			periods := periodsOf(seasonOn(table.Seasons, month, day))
			if day < length && periods == periodsOf(seasonOn(table.Seasons, month, day+1)) {
				continue
			}
			row := tariffRow{Name: fmt.Sprint("month_", month), Periods: periods}
			if first > 1 || day < length {
				row.Days = fmt.Sprintf("%d–%d", first, day)
			}
			rows, first = append(rows, row), day+1
		}
	}
	return rows
}

// seasonOn gives the index of the last season that has started, or -1.
func seasonOn(seasons []metering.Season, month, day int) int {
	found := -1
	for i, s := range seasons {
		if s.Month < month || s.Month == month && s.Day <= day {
			found = i
		}
	}
	return found
}
