package web

import (
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

const calendarMonths = 3

type calendarMonth struct {
	Name     string
	Weekdays []string
	// Days start with blanks, back to Monday.
	Days []calendarDay
}

type calendarDay struct {
	Date                metering.Date
	Number, Stored, Due int
	// State is empty when nothing is due or stored.
	State string
}

func (c storedCurve) calendar(l *locale, first metering.Date) (months []calendarMonth) {
	for i := range calendarMonths {
		start := monthStart(first, i).Start(time.UTC)
		month := calendarMonth{
			Name: l.Month(start), Weekdays: strings.Fields(l.T("Mo Tu We Th Fr Sa Su")),
			Days: make([]calendarDay, (start.Weekday()+6)%7),
		}
		for day := monthStart(first, i); day < monthStart(first, i+1); day++ {
			month.Days = append(month.Days, c.completeness(day))
		}
		months = append(months, month)
	}
	return months
}

func (c storedCurve) completeness(date metering.Date) calendarDay {
	day, worst := calendarDay{Date: date, Number: date.Start(time.UTC).Day()}, validation.Valid
	for _, end := range c.ends(date, date) {
		interval, stored := c.at(end)
		if stored {
			day.Stored, worst = day.Stored+1, max(worst, validation.Classify(&interval, c.period))
		}
		if stored || c.isDue(end) {
			day.Due++
		}
	}
	switch {
	case day.Due == 0:
	case day.Stored == 0:
		day.State = markGap
	case day.Stored < day.Due || date >= metering.DateOf(c.now):
		day.State = "partial"
	case worst != validation.Valid:
		day.State = markDoubtful
	default:
		day.State = "complete"
	}
	return day
}
