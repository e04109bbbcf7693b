package reading

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Tariff gives what the messages about one contract say. Any of them may be empty.
func Tariff(record asdu.Record, group asdu.Tariff, holidays asdu.Holidays, powers asdu.Powers, zone *time.Location) metering.Tariff {
	t := tariff{zone: zone}
	t.InUse = true
	t.Contract, t.Latent = record.Contract()
	if group.Seasons != nil {
		t.Seasons = t.seasons(*group.Seasons)
	}
	if special := group.SpecialDays; special != nil && len(special.Days)+len(special.DayTypes) > 0 {
		t.SpecialDays = &metering.SpecialDays{Days: []metering.SpecialDay{}, DayTypes: dayTypes(special.DayTypes)}
		for _, day := range special.Days {
			t.SpecialDays.Days = append(t.SpecialDays.Days,
				metering.SpecialDay{Date: t.pattern(day.Date), DayType: int(day.DayType)})
		}
	}
	for _, date := range holidays {
		// An empty tag is an unused slot; as a pattern it would match every day.
		if !date.IsZero() || date.Wildcards != 0 {
			t.Holidays = append(t.Holidays, t.pattern(date))
		}
	}
	if len(powers.Powers) > 0 {
		t.Powers = &metering.ContractedPowers{Time: t.time(powers.Time)}
		for _, power := range powers.Powers {
			t.Powers.Periods = append(t.Powers.Periods,
				metering.ContractedPower{TariffPeriod: int(power.Object % 10), Raw: int64(power.Value)})
		}
	}
	if group.ClosingDay != nil {
		names := map[uint8]string{asdu.ClosingNever: "none", asdu.ClosingLastDay: "last"}
		t.ClosingDay = cmp.Or(names[*group.ClosingDay], strconv.Itoa(int(*group.ClosingDay)))
	}
	if group.Activation != nil {
		t.Activation = t.time(*group.Activation)
	}
	if group.CurrentPeriods != nil && t.Contract > 0 {
		if period := group.CurrentPeriods.Periods[t.Contract-1]; period == asdu.NoCurrentPeriod {
			t.InUse = false
		} else {
			t.CurrentPeriod = int(period)
		}
		t.time(group.CurrentPeriods.Time)
	}
	return t.Tariff
}

// tariff builds a metering.Tariff, and notes any invalid time that it reads.
type tariff struct {
	metering.Tariff
	zone *time.Location
}

func (t *tariff) time(tag asdu.Time) time.Time {
	instant, invalid := Programmed(tag, t.zone)
	t.TimeInvalid = t.TimeInvalid || invalid
	return instant
}

func (t *tariff) seasons(table asdu.Seasons) *metering.Seasons {
	out := &metering.Seasons{
		Direction:  choice(table.Direction, "import", "export"),
		Mode:       choice(table.Mode, "winter_summer", "yearly"),
		Seasons:    make([]metering.Season, len(table.Seasons)),
		DayTypes:   dayTypes(table.DayTypes),
		Activation: t.time(table.Activation),
	}
	for i, season := range table.Seasons {
		out.Seasons[i] = metering.Season{WorkingDayType: int(season.WorkingDayType), HolidayDayType: int(season.HolidayDayType)}
		if table.Mode&3 != asdu.ModeWinterSummer {
			season.Start.Wildcards = asdu.AnyYear | asdu.AnyWeekday
			start := t.pattern(season.Start)
			out.Seasons[i].Month, out.Seasons[i].Day = start.Month, start.Day
		}
	}
	return out
}

// choice names a two-bit field that is 1 or 2.
func choice(code uint8, first, second string) string {
	return cmp.Or([4]string{1: first, 2: second}[code&3], fmt.Sprintf("unknown (%d)", code))
}

func (t *tariff) pattern(tag asdu.Time) metering.DatePattern {
	const anyDate = asdu.AnyYear | asdu.AnyMonth | asdu.AnyDay
	// Some meters fill all four bits in ordinary dates, and a holiday on every day means nothing.
	if _, whole := tag.Reading(); whole && tag.Wildcards == anyDate|asdu.AnyWeekday {
		tag.Wildcards = 0
	}
	var pattern metering.DatePattern
	// check is a date that fits the pattern. A wildcard year becomes a leap year, and a wildcard month January.
	check := asdu.Time{Month: 1, Day: 1}
	if tag.Wildcards&asdu.AnyYear == 0 {
		pattern.Year, check.Year = tag.FullYear(), tag.Year
	}
	if tag.Wildcards&asdu.AnyMonth == 0 {
		pattern.Month, check.Month = int(tag.Month), tag.Month
	}
	if tag.Wildcards&asdu.AnyDay == 0 {
		pattern.Day, check.Day = int(tag.Day), tag.Day
	}
	if tag.Wildcards&anyDate != 0 && tag.Wildcards&asdu.AnyWeekday == 0 {
		pattern.Weekday = int(tag.Weekday)
	}
	_, possible := check.Reading()
	t.TimeInvalid = t.TimeInvalid || tag.Invalid || !possible
	return pattern
}

func dayTypes(table []asdu.DayType) []metering.DayType {
	out := make([]metering.DayType, len(table))
	for i, hours := range table {
		for hour, period := range hours {
			out[i][hour] = int(period)
		}
	}
	return out
}
