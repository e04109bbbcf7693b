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

// Role gives the role that is needed to change the schedule.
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
		// The schedule was checked when it was saved. An error gives a zero time, which ends the loop.
		next, _ = schedule.Next(s.ScheduleInput, next)
	}
	return row
}

func listSchedules(req *pageRequest) error {
	found, err := req.caller.Schedules(req.ctx, req.paging())
	if err != nil {
		return err
	}
	data := metering.Page[scheduleRow]{Next: found.Next}
	for _, s := range found.Items {
		data.Items = append(data.Items, scheduleRowOf(req.locale, s))
	}
	return req.render("schedules", data)
}

func pauseSchedule(req *pageRequest) error {
	s, err := req.caller.Schedule(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	s.Paused = req.value("paused") == "true"
	if _, err := req.caller.Reschedule(req.ctx, s.ID, s.ScheduleInput); err != nil {
		return err
	}
	if s.Paused {
		return req.redirect("/schedules", req.locale.T("The schedule is paused."))
	}
	return req.redirect("/schedules", req.locale.T("The schedule is running again."))
}

func deleteSchedule(req *pageRequest) error {
	if err := req.caller.DeleteSchedule(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect("/schedules", req.locale.T("The schedule was deleted."))
}
