package tariff

import (
	"slices"
	"strings"
	"sync"

	"headend/internal/metering"
)

// hours is a stretch of the day, from one hour up to another.
type hours struct{ from, to int }

// season gives the periods of peak and of shoulder hours in some months.
type season struct {
	peak, shoulder int
	months         []int
}

// territory holds the calendars of Circular 3/2020, article 7, in force since 1 June 2021.
type territory struct {
	id, name, zone string
	// lowVoltagePeak is that of 2.0TD; peak and seasons are those of the six-period tariffs.
	lowVoltagePeak, peak [2]hours
	seasons              []season
}

var territories = []territory{
	{
		"peninsula", "Peninsula", "Europe/Madrid", [2]hours{{10, 14}, {18, 22}}, [2]hours{{9, 14}, {18, 22}},
		[]season{{1, 2, []int{1, 2, 7, 12}}, {2, 3, []int{3, 11}}, {3, 4, []int{6, 8, 9}}, {4, 5, []int{4, 5, 10}}},
	},
	{
		"balearics", "Balearic Islands", "Europe/Madrid", [2]hours{{10, 14}, {18, 22}}, [2]hours{{10, 15}, {18, 22}},
		[]season{{1, 2, []int{6, 7, 8, 9}}, {2, 3, []int{5, 10}}, {3, 4, []int{1, 2, 12}}, {4, 5, []int{3, 4, 11}}},
	},
	{
		"canaries", "Canary Islands", "Atlantic/Canary", [2]hours{{10, 14}, {18, 22}}, [2]hours{{10, 15}, {18, 22}},
		[]season{{1, 3, []int{7, 8, 9, 10}}, {2, 3, []int{11, 12}}, {2, 4, []int{1, 2, 3}}, {4, 5, []int{4, 5, 6}}},
	},
	{
		"ceuta", "Ceuta", "Africa/Ceuta", [2]hours{{11, 15}, {19, 23}}, [2]hours{{10, 15}, {19, 23}},
		[]season{{1, 4, []int{1, 2, 8, 9}}, {2, 3, []int{7, 10}}, {2, 4, []int{3, 11, 12}}, {3, 5, []int{4, 5, 6}}},
	},
	{
		"melilla", "Melilla", "Africa/Ceuta", [2]hours{{11, 15}, {19, 23}}, [2]hours{{10, 15}, {19, 23}},
		[]season{{1, 2, []int{1, 7, 8, 9}}, {2, 3, []int{2, 12}}, {3, 4, []int{6, 10, 11}}, {4, 5, []int{3, 4, 5}}},
	},
}

// offPeakDates are 6 January, and the national holidays whose date is fixed and cannot be substituted.
var offPeakDates = []metering.DatePattern{
	{Month: 1, Day: 1}, {Month: 1, Day: 6}, {Month: 5, Day: 1}, {Month: 8, Day: 15}, {Month: 10, Day: 12},
	{Month: 11, Day: 1}, {Month: 12, Day: 6}, {Month: 12, Day: 8}, {Month: 12, Day: 25},
}

const nightEnds = 8

var builtIn = sync.OnceValue(func() (templates []metering.TariffTemplate) {
	for _, t := range territories {
		add := func(tariff string, calendar metering.Calendar) {
			templates = append(templates, metering.TariffTemplate{
				ID: tariff + "-" + t.id, Name: tariff + ", " + t.name, TimeZone: t.zone, Calendar: calendar, BuiltIn: true,
			})
		}
		add("2.0TD", calendarOf(t.lowVoltagePeak, []season{{1, 2, []int{1}}}, 3))
		for _, tariff := range []string{"3.0TD", "6.1TD", "6.2TD", "6.3TD", "6.4TD"} {
			add(tariff, calendarOf(t.peak, t.seasons, 6))
		}
	}
	slices.SortFunc(templates, func(a, b metering.TariffTemplate) int { return strings.Compare(a.ID, b.ID) })
	return templates
})

// Templates gives the built-in templates by id: Spain's access tariffs, in each
// territory. Their tables are shared, and must not be changed.
func Templates() []metering.TariffTemplate { return slices.Clone(builtIn()) }

// Template gives a built-in template by its id, such as 3.0TD-peninsula, in upper or lower case.
func Template(id string) (metering.TariffTemplate, bool) {
	for _, template := range builtIn() {
		if strings.EqualFold(template.ID, id) {
			return template, true
		}
	}
	return metering.TariffTemplate{}, false
}

// calendarOf builds a calendar with a day type for each season, and a last one for weekends and holidays.
func calendarOf(peak [2]hours, seasons []season, offPeak int) metering.Calendar {
	dayOff := metering.DayType(slices.Repeat([]int{offPeak}, len(metering.DayType{})))
	table := &metering.Seasons{Direction: "import", Mode: "yearly"}
	for _, s := range seasons {
		day := dayOff
		for hour := nightEnds; hour < len(day); hour++ {
			day[hour] = s.shoulder
			if slices.ContainsFunc(peak[:], func(h hours) bool { return hour >= h.from && hour < h.to }) {
				day[hour] = s.peak
			}
		}
		table.DayTypes = append(table.DayTypes, day)
	}
	table.DayTypes = append(table.DayTypes, dayOff)
	for month, running := 1, -1; month <= 12; month++ {
		at := slices.IndexFunc(seasons, func(s season) bool { return slices.Contains(s.months, month) })
		if at >= 0 && at != running {
			running = at
			table.Seasons = append(table.Seasons, metering.Season{
				Month: month, Day: 1, WorkingDayType: at + 1, HolidayDayType: len(table.DayTypes),
			})
		}
	}
	special := &metering.SpecialDays{DayTypes: []metering.DayType{dayOff}}
	for _, date := range offPeakDates {
		special.Days = append(special.Days, metering.SpecialDay{Date: date, DayType: 1})
	}
	return metering.Calendar{Seasons: table, SpecialDays: special}
}
