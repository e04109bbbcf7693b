// Package writing turns checked settings into the bodies of messages: the
// reverse of package reading. It does no I/O.
package writing

import (
	"cmp"
	"strconv"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// seasonYear is the year that the starts of seasons must carry.
const seasonYear = 1999

// Seasons encodes a table of seasons.
func Seasons(from metering.Seasons, activation asdu.Time) *asdu.Seasons {
	table := &asdu.Seasons{Direction: asdu.DirectionImport, Mode: asdu.ModeYearly, DayTypes: dayTypes(from.DayTypes),
		Activation: activation}
	if from.Direction == "export" {
		table.Direction = asdu.DirectionExport
	}
	if from.Mode == "winter_summer" {
		table.Mode = asdu.ModeWinterSummer
	}
	for _, s := range from.Seasons {
		// Winter and summer have no start, but must carry a possible one.
		start := time.Date(seasonYear, time.Month(max(s.Month, 1)), max(s.Day, 1), 0, 0, 0, 0, time.UTC)
		table.Seasons = append(table.Seasons, asdu.Season{
			Start: asdu.TimeOf(start), WorkingDayType: uint8(s.WorkingDayType), HolidayDayType: uint8(s.HolidayDayType),
		})
	}
	return table
}

// SpecialDays encodes a table of special days. A table with no days keeps the meter's day types, since their count
// cannot be 0.
func SpecialDays(from metering.SpecialDays) *asdu.SpecialDays {
	if len(from.Days) == 0 {
		return &asdu.SpecialDays{KeepDayTypes: true}
	}
	table := &asdu.SpecialDays{DayTypes: dayTypes(from.DayTypes)}
	for _, day := range from.Days {
		table.Days = append(table.Days, asdu.SpecialDay{Date: date(day.Date), DayType: uint8(day.DayType)})
	}
	return table
}

// Holidays encodes a table of holidays.
func Holidays(dates []metering.DatePattern) *asdu.Holidays {
	var table asdu.Holidays
	for _, pattern := range dates {
		table = append(table, date(pattern))
	}
	return &table
}

// date encodes a pattern. A field that is a wildcard still gets a possible value. A whole date sets no wildcard bit,
// so that meters without wildcards accept it.
func date(p metering.DatePattern) asdu.Time {
	tag := asdu.TimeOf(time.Date(cmp.Or(p.Year, asdu.FirstYear), time.Month(max(p.Month, 1)), max(p.Day, 1), 0, 0, 0, 0, time.UTC))
	for wildcard, field := range map[asdu.Wildcards]int{asdu.AnyYear: p.Year, asdu.AnyMonth: p.Month, asdu.AnyDay: p.Day} {
		if field == 0 {
			tag.Wildcards |= wildcard
		}
	}
	if tag.Wildcards != 0 {
		if tag.Weekday = uint8(p.Weekday); p.Weekday == 0 {
			tag.Wildcards |= asdu.AnyWeekday
		}
	}
	return tag
}

// Powers encodes the contracted powers.
func Powers(from metering.ContractedPowers, activation asdu.Time) *asdu.Powers {
	table := &asdu.Powers{Time: activation}
	for _, p := range from.Periods {
		table.Powers = append(table.Powers,
			asdu.ContractedPower{Object: asdu.ObjectBillingTotal + asdu.Object(p.TariffPeriod), Value: uint32(p.Raw)})
	}
	return table
}

// ClosingDay gives the code of "1" to "28", "last" or "none".
func ClosingDay(text string) uint8 {
	if text == "last" {
		return asdu.ClosingLastDay
	}
	if day, err := strconv.ParseUint(text, 10, 8); err == nil {
		return uint8(day)
	}
	return asdu.ClosingNever
}

func dayTypes(from []metering.DayType) []asdu.DayType {
	types := make([]asdu.DayType, len(from))
	for i, hours := range from {
		for hour, period := range hours {
			types[i][hour] = uint8(period)
		}
	}
	return types
}
