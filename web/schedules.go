package web

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/schedule"
)

const runsShown = 3

type scheduleRow struct {
	metering.Schedule
	When string
	Runs []time.Time
}

// Role is the one that it takes to change the schedule.
func (r scheduleRow) Role() metering.Role { return command.TypeOf(r.Command.Type).Role }

// Params lists the command's plain parameters. Any key in them is masked.
func (r scheduleRow) Params() string {
	var params map[string]json.RawMessage
	_ = json.Unmarshal(r.Command.Params, &params)
	var plain []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if text := string(params[name]); !strings.ContainsAny(text, "{[") {
			plain = append(plain, name+": "+strings.Trim(text, `"`))
		}
	}
	return strings.Join(plain, ", ")
}

func scheduleRowOf(l *locale, s metering.Schedule) scheduleRow {
	row := scheduleRow{Schedule: s, When: recurrenceOf(s.Cron).describe(l)}
	for next := s.NextRun; !next.IsZero() && len(row.Runs) < runsShown; {
		row.Runs = append(row.Runs, next)
		// It was checked when it was saved, and a failure gives no time.
		next, _ = schedule.Next(s.ScheduleInput, next)
	}
	return row
}

func listSchedules(v *visit) error {
	found, err := v.caller.Schedules(v.ctx, v.paging())
	if err != nil {
		return err
	}
	data := metering.Page[scheduleRow]{Next: found.Next}
	for _, s := range found.Items {
		data.Items = append(data.Items, scheduleRowOf(v.locale, s))
	}
	return v.render("schedules", data)
}

func pauseSchedule(v *visit) error {
	s, err := v.caller.Schedule(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	s.Paused = v.value("paused") == "true"
	if _, err := v.caller.Reschedule(v.ctx, s.ID, s.ScheduleInput); err != nil {
		return err
	}
	if s.Paused {
		return v.redirect("/schedules", v.locale.T("The schedule is paused."))
	}
	return v.redirect("/schedules", v.locale.T("The schedule is running again."))
}

func deleteSchedule(v *visit) error {
	if err := v.caller.DeleteSchedule(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect("/schedules", v.locale.T("The schedule was deleted."))
}
