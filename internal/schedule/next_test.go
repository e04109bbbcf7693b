package schedule_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/schedule"
)

func TestCronFiresOnceAcrossClockChanges(t *testing.T) {
	for _, c := range []struct{ name, cron, zone, after, want string }{
		{"an ordinary night", "10 0 * * *", "Europe/Madrid", "2026-06-01T00:10:00+02:00", "06-02 00:10+02 06-03 00:10+02"},
		{"a skipped time fires at the change", "30 2 * * *", "Europe/Madrid", "2026-03-28T12:00:00+01:00", "03-29 03:00+02 03-30 02:30+02"},
		{"two skipped times fire as one", "0,30 2,3 * * *", "Europe/Madrid", "2026-03-28T12:00:00+01:00", "03-29 03:00+02 03-29 03:30+02 03-30 02:00+02"},
		{"a repeated time fires the first time", "30 2 * * *", "Europe/Madrid", "2026-10-24T12:00:00+02:00", "10-25 02:30+02 10-26 02:30+01"},
		{"nor again after a restart in the second", "30 2 * * *", "Europe/Madrid", "2026-10-25T02:10:00+01:00", "10-26 02:30+01"},
		{"later on the day of a change", "0 6 * * *", "Europe/Madrid", "2026-10-24T12:00:00+02:00", "10-25 06:00+01"},
		{"the islands change an hour earlier", "30 1 * * *", "Atlantic/Canary", "2026-10-24T12:00:00+01:00", "10-25 01:30+01 10-26 01:30+00"},
		{"every hour follows real time", "30 * * * *", "Europe/Madrid", "2026-10-25T01:45:00+02:00", "10-25 02:30+02 10-25 02:30+01 10-25 03:30+01"},
		{"Sunday as 7", "0 6 * * 7", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-07 06:00+02 06-14 06:00+02"},
		{"until Sunday as 7", "0 6 * * 2,6-7", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-06 06:00+02 06-07 06:00+02 06-09 06:00+02"},
		{"a step that lands on Sunday", "0 6 * * 1-7/2", "Europe/Madrid", "2026-06-04T09:00:00+02:00", "06-05 06:00+02 06-07 06:00+02 06-08 06:00+02 06-10 06:00+02"},
		{"a step that passes Sunday", "0 6 * * 2-7/2", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-06 06:00+02 06-09 06:00+02"},
		{"until Sunday by name", "0 6 * * mon-sun", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-06 06:00+02 06-07 06:00+02 06-08 06:00+02"},
		{"Sunday alone as a range", "0 6 * * SUN-SUN,7-7", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-07 06:00+02 06-14 06:00+02"},
		{"either day field, though one is a star with a step", "0 6 */10 * 1", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-08 06:00+02 06-11 06:00+02 06-15 06:00+02"},
		{"weekdays", "0 8 * * MON-FRI", "Europe/Madrid", "2026-06-05T09:00:00+02:00", "06-08 08:00+02"},
	} {
		t.Run(c.name, func(t *testing.T) {
			at, err := time.Parse(time.RFC3339, c.after)
			var got []string
			for range strings.Count(c.want, "+") {
				if err == nil {
					at, err = schedule.Next(metering.ScheduleInput{Cron: c.cron, TimeZone: c.zone}, at)
				}
				got = append(got, at.In(metering.MustZone(c.zone)).Format("01-02 15:04-07"))
			}
			if strings.Join(got, " ") != c.want || err != nil {
				t.Errorf("got %v, %v; want %s", got, err, c.want)
			}
		})
	}
}

func TestCronThatIsNotACalendarIsRefused(t *testing.T) {
	for _, cron := range []string{"@every 1h", "TZ=UTC 0 0 * * *", "TZ=UTC", "0 0 * *", "0 0 0 * * *", " "} {
		_, err := schedule.Next(metering.ScheduleInput{Cron: cron, TimeZone: "Europe/Madrid"}, time.Now())
		if failure := metering.AsError(err); failure == nil || failure.Field != "cron" {
			t.Errorf("%q: %v", cron, err)
		}
	}
}
