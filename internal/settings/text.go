package settings

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

const emptyTable = "none"

func optionalText[T any](value *T, text func(T) string) string {
	if value == nil {
		return ""
	}
	return text(*value)
}

func scalarText[T uint16 | int | bool](value *T) string {
	return optionalText(value, func(v T) string { return fmt.Sprint(v) })
}

func joined[T any](list []T, text func(T) string) string {
	texts := make([]string, len(list))
	for i, entry := range list {
		texts[i] = text(entry)
	}
	return strings.Join(texts, ", ")
}

func contractTitle(c contract) metering.Message {
	numeral := strings.Repeat("I", c.Contract)
	if c.Latent {
		return metering.Messagef("latent contract %s", numeral)
	}
	return metering.Messagef("contract %s", numeral)
}

func periodText(period metering.Period) string {
	if period == 0 {
		return "off"
	}
	return fmt.Sprintf("%d min", period)
}

func ratiosText(r metering.Ratios) string {
	return fmt.Sprintf("%.1f/%.1f V, %.1f/%.1f A", r.PrimaryVolts, r.SecondaryVolts, r.PrimaryAmperes, r.SecondaryAmperes)
}

func outputText(o metering.Output) string {
	switch {
	case o.Function == metering.OutputTariffPeriod:
		return fmt.Sprintf("tariff_period %d of contract %d", o.TariffPeriod, o.Contract)
	case o.PulseWeight != 0:
		return fmt.Sprintf("%s, a pulse for each %.1f", o.Function, o.PulseWeight)
	}
	return string(o.Function)
}

func portText(p metering.Port) string { return fmt.Sprintf("%d %s", p.Baud, p.Format) }

func timeText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

func clockChangesText(c metering.ClockChanges) string {
	return fmt.Sprintf("to summer %s, to winter %s", timeText(c.ToSummer), timeText(c.ToWinter))
}

func dayTypesText(types []metering.DayType) string {
	return "day types " + joined(types, func(day metering.DayType) (digits string) {
		for _, period := range day {
			digits += strconv.FormatInt(int64(period), 16)
		}
		return digits
	})
}

func seasonsText(table metering.Seasons) string {
	seasons := joined(table.Seasons, func(s metering.Season) string {
		types := fmt.Sprintf("%d/%d", s.WorkingDayType, s.HolidayDayType)
		if s.Month == 0 {
			return types
		}
		return fmt.Sprintf("%02d-%02d %s", s.Month, s.Day, types)
	})
	return fmt.Sprintf("%s, %s: %s; %s", table.Direction, table.Mode, seasons, dayTypesText(table.DayTypes))
}

func dateText(p metering.DatePattern) string {
	field := func(value int) string {
		if value == 0 {
			return "*"
		}
		return fmt.Sprintf("%02d", value)
	}
	text := field(p.Year) + "-" + field(p.Month) + "-" + field(p.Day)
	// A date with no wildcard ignores its weekday.
	if p.Weekday != 0 && strings.Contains(text, "*") {
		text += " " + time.Weekday(p.Weekday%7).String()
	}
	return text
}

// specialDaysText keeps the order, since the first day that matches decides.
func specialDaysText(table metering.SpecialDays) string {
	if len(table.Days) == 0 {
		return emptyTable
	}
	days := joined(table.Days, func(day metering.SpecialDay) string {
		return fmt.Sprintf("%s %d", dateText(day.Date), day.DayType)
	})
	return days + "; " + dayTypesText(table.DayTypes)
}

func holidaysText(dates []metering.DatePattern) string {
	if dates == nil {
		return ""
	}
	sorted := slices.SortedFunc(slices.Values(dates), func(a, b metering.DatePattern) int {
		return strings.Compare(dateText(a), dateText(b))
	})
	return cmp.Or(joined(sorted, dateText), emptyTable)
}

func powersText(powers metering.ContractedPowers) string {
	sorted := slices.SortedFunc(slices.Values(powers.Periods), func(a, b metering.ContractedPower) int {
		return a.TariffPeriod - b.TariffPeriod
	})
	return cmp.Or(joined(sorted, func(p metering.ContractedPower) string { return fmt.Sprintf("P%d %d", p.TariffPeriod, p.Raw) }), emptyTable)
}
