package web

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
	"headend/web/translate"
)

// Contract names one with a Roman numeral, as meters and their events do.
func (l *locale) Contract(number int, latent bool) string {
	if latent {
		return l.T("Latent contract %s", translate.Numeral(number))
	}
	return l.T("Contract %s", translate.Numeral(number))
}

// Tariff names a template. A built-in one goes by its tariff and territory, and any other by its id.
func (l *locale) Tariff(id string) string {
	if _, builtIn := tariff.Template(id); !builtIn {
		return id
	}
	name, territory, _ := strings.Cut(id, "-")
	return name + ", " + l.Word(territory)
}

// Author names who did something. The names of users and tokens have no spaces, unlike those that the server gives itself.
func (l *locale) Author(name string) string {
	if id, bySchedule := strings.CutPrefix(name, metering.ScheduleActorPrefix); bySchedule {
		return l.T("schedule %s", id)
	}
	if name == metering.FirstStartActor {
		return l.T("first start")
	}
	return name
}

// Month heads the month that an instant is in.
func (l *locale) Month(t time.Time) string {
	return l.T("%s %s", l.Word(fmt.Sprint("month_", int(t.Month()))), strconv.Itoa(t.Year()))
}

// DatePattern writes a date whose weekday, day, month or year may be any.
func (l *locale) DatePattern(p metering.DatePattern) string {
	text := l.T("any month")
	if p.Month != 0 {
		text = l.inSentence(fmt.Sprint("month_", p.Month))
	}
	if p.Year != 0 {
		text = l.T("%s %s", text, strconv.Itoa(p.Year))
	}
	var day []string
	if p.Weekday != 0 {
		day = append(day, l.inSentence(fmt.Sprint("weekday_", p.Weekday)))
	}
	if p.Day != 0 {
		day = append(day, strconv.Itoa(p.Day))
	}
	if p.Day != 0 && p.Month != 0 {
		return l.T("%s %s", strings.Join(day, " "), text)
	}
	return l.T("%s of %s", cmp.Or(strings.Join(day, " "), l.T("every day")), text)
}

// inSentence gives a month or a weekday for the middle of a sentence, where only English keeps its capital.
func (l *locale) inSentence(name string) string {
	if l.Code == "en" {
		return l.Word(name)
	}
	return strings.ToLower(l.Word(name))
}
