package tariff_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

func allDay(periods ...int) (types []metering.DayType) {
	for _, period := range periods {
		var day metering.DayType
		for hour := range day {
			day[hour] = period
		}
		types = append(types, day)
	}
	return types
}

// yearly has the seasons of the specification's example; day type n is period n.
func yearly() metering.Tariff {
	return metering.Tariff{Seasons: &metering.Seasons{
		Mode: "yearly",
		Seasons: []metering.Season{
			{Month: 1, Day: 1, WorkingDayType: 2, HolidayDayType: 3},
			{Month: 5, Day: 1, WorkingDayType: 1, HolidayDayType: 3},
			{Month: 10, Day: 1, WorkingDayType: 2, HolidayDayType: 2},
		},
		DayTypes: allDay(1, 2, 3),
	}}
}

func expect(t *testing.T, contract metering.Tariff, want map[string]int) {
	t.Helper()
	madrid, err := metering.LoadZone("Europe/Madrid")
	if err != nil {
		t.Fatal(err)
	}
	for moment, period := range want {
		at, err := metering.Moment(moment).In(madrid)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := tariff.Period(contract, at); got != period || err != nil {
			t.Errorf("%s: period %d, %v; want %d", moment, got, err, period)
		}
	}
}

func TestYearlySeasonsChangeAtLocalMidnight(t *testing.T) {
	expect(t, yearly(), map[string]int{
		"2026-01-01": 2, "2026-04-30T23:59:59+02:00": 2, "2026-05-01": 1, "2026-09-30": 1, "2026-10-01": 2, "2026-12-31": 2,
	})
}

func TestWeekendsAndHolidaysTakeTheHolidayType(t *testing.T) {
	contract := yearly()
	contract.Holidays = []metering.DatePattern{{Month: 6, Day: 24}}
	expect(t, contract, map[string]int{"2026-06-05": 1, "2026-06-06": 3, "2026-06-07": 3, "2026-06-08": 1, "2026-06-24": 3, "2027-06-24": 3})
}

func TestSpecialDaysComeFirstWithTheirOwnDayTypes(t *testing.T) {
	contract := yearly()
	contract.Holidays = []metering.DatePattern{{Month: 5, Day: 24}}
	contract.SpecialDays = &metering.SpecialDays{DayTypes: allDay(7, 8, 9), Days: []metering.SpecialDay{
		{Date: metering.DatePattern{Year: 2001, Month: 5, Day: 24, Weekday: 1}, DayType: 1}, // a Thursday
		{Date: metering.DatePattern{Year: 2001, Month: 2}, DayType: 2},
		{Date: metering.DatePattern{Year: 2002, Weekday: 1}, DayType: 3},
		{Date: metering.DatePattern{Month: 1, Day: 1, Weekday: 7}, DayType: 1},
	}}
	expect(t, contract, map[string]int{
		"2001-05-24": 7, "2002-05-24": 3,
		"2001-02-01": 8, "2001-02-28": 8, "2001-03-01": 2,
		"2002-07-01": 9, "2002-07-02": 1, "2003-06-30": 1,
		"2006-01-01": 7, "2007-01-01": 2,
	})
}

func TestWinterAndSummerChangeWithTheClock(t *testing.T) {
	contract := metering.Tariff{Seasons: &metering.Seasons{
		Mode: "winter_summer", DayTypes: allDay(1, 2),
		Seasons: []metering.Season{{WorkingDayType: 1, HolidayDayType: 1}, {WorkingDayType: 2, HolidayDayType: 2}},
	}}
	expect(t, contract, map[string]int{
		"2026-03-29T01:59:00+01:00": 1, "2026-03-29T03:00:00+02:00": 2,
		"2026-10-25T02:30:00+02:00": 2, "2026-10-25T02:30:00+01:00": 1,
	})
}

func TestHoursAreThoseOfTheWallClock(t *testing.T) {
	contract := yearly()
	contract.Seasons.DayTypes[1][2] = 5
	expect(t, contract, map[string]int{
		"2026-10-25T01:59:00+02:00": 2, "2026-10-25T02:00:00+02:00": 5, "2026-10-25T02:59:00+01:00": 5, "2026-10-25T03:00:00+01:00": 2,
	})
}

func TestBrokenTablesGiveNoPeriod(t *testing.T) {
	for want, damage := range map[string]func(*metering.Tariff){
		"no seasons":      func(c *metering.Tariff) { c.Seasons = nil },
		"1 January":       func(c *metering.Tariff) { c.Seasons.Seasons = c.Seasons.Seasons[1:] },
		"needs 2 seasons": func(c *metering.Tariff) { c.Seasons.Mode = "winter_summer" },
		`"weekly"`:        func(c *metering.Tariff) { c.Seasons.Mode = "weekly" },
		"day type 2 is":   func(c *metering.Tariff) { c.Seasons.DayTypes = allDay(1) },
		"period 0":        func(c *metering.Tariff) { c.Seasons.DayTypes = allDay(1, 0) },
	} {
		contract := yearly()
		damage(&contract)
		_, err := tariff.Period(contract, time.Date(2026, 2, 2, 12, 0, 0, 0, time.UTC))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
