// Package schedule works out when a schedule fires.
package schedule

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"headend/internal/metering"
)

// everyHour is the cron library's bit mask for all 24 hours.
const everyHour = 1<<24 - 1

// Next gives the schedule's first run after the given time, or zero if it has no more.
//
// A wall time that a clock change skips fires at the change, and one that it
// repeats fires the first time. A schedule for every hour follows real time.
func Next(s metering.ScheduleInput, after time.Time) (time.Time, error) {
	if s.Cron == "" {
		if s.At.After(after) {
			return s.At, nil
		}
		return time.Time{}, nil
	}
	zone, err := metering.LoadZone(s.TimeZone)
	if err != nil {
		return time.Time{}, metering.Invalid("time_zone", "%v", err)
	}
	spec, err := parse(s.Cron)
	if err != nil {
		return time.Time{}, err
	}
	if spec.Hour&everyHour == everyHour {
		spec.Location = zone
		return spec.Next(after), nil
	}
	spec.Location = time.UTC
	for wall := spec.Next(wallTime(after.In(zone))); !wall.IsZero(); wall = spec.Next(wall) {
		if run := firstInstant(wall, zone); run.After(after) {
			return run, nil
		}
	}
	return time.Time{}, nil
}

func parse(text string) (*cron.SpecSchedule, error) {
	const form metering.Phrase = "give minute, hour, day of month, month and day of week, as in 10 0 * * *"
	if strings.Contains(text, "=") {
		return nil, metering.Invalid("cron", "give the zone as time_zone; %s", form)
	}
	parsed, err := cron.ParseStandard(sundayAsZero(strings.Fields(text)))
	if err != nil {
		return nil, metering.Invalid("cron", "%v; %s", err, form)
	}
	spec, byCalendar := parsed.(*cron.SpecSchedule)
	if !byCalendar {
		return nil, metering.Invalid("cron", "@every would drift with each restart; %s", form)
	}
	return spec, nil
}

// sundayAsZero rewrites the day 7 that crontabs allow and the library does not.
func sundayAsZero(fields []string) string {
	const dayOfWeek = 4
	if len(fields) == dayOfWeek+1 {
		days := strings.Split(fields[dayOfWeek], ",")
		for i, day := range days {
			days[i] = withoutSeven(day)
		}
		fields[dayOfWeek] = strings.Join(days, ",")
	}
	return strings.Join(fields, " ")
}

var (
	untilSunday = regexp.MustCompile(`(?i)^([^-/]+)-(7|0|sun)(?:/([0-9]+))?$`)
	dayNames    = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}
)

// withoutSeven rewrites a range of days that ends on Sunday. The new range ends on Saturday, and Sunday is added as 0
// if the range's step reaches it.
func withoutSeven(days string) string {
	const sunday = 7
	if days == "7" {
		return "0"
	}
	parts := untilSunday.FindStringSubmatch(days)
	if parts == nil {
		return days
	}
	first, err := strconv.Atoi(parts[1])
	if err != nil {
		first = max(0, slices.Index(dayNames, strings.ToLower(parts[1])))
	}
	step, err := strconv.Atoi(cmp.Or(parts[3], "1"))
	switch {
	case err != nil || step == 0 || first == 0 && parts[2] != "7":
		// The library refuses a bad step, and takes sun-sun for that one day.
		return days
	case first == sunday:
		return "0"
	case (sunday-first)%step == 0:
		return fmt.Sprintf("%s-6/%d,0", parts[1], step)
	}
	return fmt.Sprintf("%s-6/%d", parts[1], step)
}

// wallTime gives what a clock reads at t, as a time in UTC, where no hour is skipped or repeated.
func wallTime(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// firstInstant gives the moment at which clocks in zone first read wall, or later.
func firstInstant(wall time.Time, zone *time.Location) time.Time {
	// A day earlier, the zone's offset is the one from before any clock change near wall.
	before := wall.Add(-24 * time.Hour).In(zone)
	_, offset := before.Zone()
	run := wall.Add(-time.Duration(offset) * time.Second).In(zone)
	if wallTime(run).Equal(wall) {
		return run
	}
	_, change := before.ZoneBounds()
	return metering.Later(change, run.Add(wall.Sub(wallTime(run))))
}
