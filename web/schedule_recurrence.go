package web

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// recurrence is a cron expression as people say it. Repeat is daily, weekly,
// monthly, once, or cron for any other.
type recurrence struct {
	repeat, clock, cron string
	// day is of the month, or of the week from 1 for Monday.
	day int
}

var plainCron = regexp.MustCompile(`^(\d\d?) (\d\d?) (?:\* \* \*|(\d\d?) \* \*|\* \* ([0-6]))$`)

func recurrenceOf(cron string) recurrence {
	parts := plainCron.FindStringSubmatch(cron)
	switch {
	case cron == "":
		return recurrence{repeat: "once"}
	case parts == nil:
		return recurrence{repeat: "cron", cron: cron}
	}
	r := recurrence{repeat: "daily", clock: fmt.Sprintf("%02s:%02s", parts[2], parts[1]), cron: cron}
	if day, err := strconv.Atoi(parts[3]); err == nil {
		r.repeat, r.day = "monthly", day
	} else if day, err := strconv.Atoi(parts[4]); err == nil {
		r.repeat, r.day = "weekly", (day+6)%7+1
	}
	return r
}

func (r recurrence) describe(l *locale) string {
	switch r.repeat {
	case "once":
		return l.T("Once")
	case "daily":
		return l.T("Every day at %s", r.clock)
	case "weekly":
		return l.T("Every week: %s at %s", l.inSentence(fmt.Sprint("weekday_", r.day)), r.clock)
	case "monthly":
		return l.T("Day %d of every month at %s", r.day, r.clock)
	}
	return "cron " + r.cron
}

func (s formValues) recurrence(r recurrence) {
	s.text("repeat", r.repeat)
	s.text("clock", r.clock)
	s.text("cron", r.cron)
	if r.repeat == "weekly" {
		s.whole("weekday", r.day)
	} else {
		s.whole("month_day", r.day)
	}
}

// cron gives the expression for a schedule that repeats.
func (f *formReader) cron() string {
	repeat := f.value("repeat")
	if repeat == "cron" {
		return f.value("cron")
	}
	clock, err := time.Parse("15:04", f.value("clock"))
	if err != nil {
		f.reject("clock", f.locale.T("Give a time of day, such as 06:30."))
	}
	days := "* * *"
	switch repeat {
	case "weekly":
		days = fmt.Sprint("* * ", f.whole("weekday")%7)
	case "monthly":
		day := f.whole("month_day")
		if days = fmt.Sprint(day, " * *"); day < 1 || day > 31 {
			f.reject("month_day", f.locale.T("Give a day from 1 to 31."))
		}
	}
	return fmt.Sprintf("%d %d %s", clock.Minute(), clock.Hour(), days)
}
