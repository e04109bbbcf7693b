package schedule

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/robfig/cron/v3"

	"headend/internal/metering"
)

// asReleased reads a cron as the first release did, whose stored schedules must keep their times.
func asReleased(text string) (cron.Schedule, error) {
	fields := strings.Fields(text)
	if len(fields) == 5 {
		days := strings.Split(fields[4], ",")
		for i, day := range days {
			if day == "7" {
				days[i] = "0"
			} else if first, found := strings.CutSuffix(day, "-7"); found {
				days[i] = first + "-6,0"
			}
		}
		fields[4] = strings.Join(days, ",")
	}
	return cron.ParseStandard(strings.Join(fields, " "))
}

func FuzzCronKeepsItsMeaningAndMovesOn(f *testing.F) {
	for _, text := range []string{
		"10 0 * * *", "30 2 * * 6-7", "*/20 * 1-7 * */7", "0 6 */2 jan-oct mon-sun", "0 0 1 * *-7", "0 0 1 * ?-7,1-7/2", "0 0 30 2 *", "@weekly", "0 0 * * +1-7", "0 0 * * 1/2-7",
	} {
		f.Add(text, uint32(1_774_700_000))
	}
	madrid := metering.MustZone("Europe/Madrid")
	f.Fuzz(func(t *testing.T, text string, seconds uint32) {
		if strings.Contains(text, "=") {
			return
		}
		spec, err := parse(text)
		released, releasedErr := asReleased(text)
		if was, byCalendar := released.(*cron.SpecSchedule); releasedErr == nil && byCalendar && (err != nil || *was != *spec) {
			t.Fatalf("%q was %+v, and is %+v, %v", text, was, spec, err)
		}
		if err != nil {
			return
		}
		after := time.Unix(int64(seconds), 0)
		next, err := Next(metering.ScheduleInput{Cron: text, TimeZone: madrid.String()}, after)
		if err != nil || next.IsZero() {
			return
		}
		local := next.In(madrid)
		change, _ := local.ZoneBounds()
		matches := spec.Minute>>local.Minute()&1 == 1 && spec.Hour>>local.Hour()&1 == 1 && spec.Month>>local.Month()&1 == 1
		if !next.After(after) || !matches && !change.Equal(next) {
			t.Fatalf("%q after %s fires at %s", text, after, local)
		}
	})
}

func TestEveryRangeUpToSundayHasTheDaysOfItsStep(t *testing.T) {
	for first := 0; first <= 7; first++ {
		for step := 1; step <= 8; step++ {
			var want uint64
			for day := first; day <= 7; day += step {
				want |= 1 << (day % 7)
			}
			text := fmt.Sprintf("0 0 * * %d-7/%d", first, step)
			if spec, err := parse(text); err != nil || spec.Dow != want {
				t.Errorf("%s gives %+v, %v; want the days %b", text, spec, err, want)
			}
		}
	}
}
