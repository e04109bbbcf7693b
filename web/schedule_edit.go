package web

import (
	"cmp"
	"net/url"
	"time"

	"headend/internal/metering"
)

type scheduleEditPage struct {
	// Saved is nil for a new schedule.
	Saved  *scheduleRow
	Groups idList
	commandForm
}

func scheduleEditPageOf(v *visit) (data scheduleEditPage, err error) {
	if data.commandForm, err = commandFormOf(v, true); err != nil {
		return data, err
	}
	if id := v.editedID(); id != "" {
		saved, err := v.caller.Schedule(v.ctx, id)
		if err != nil {
			return data, err
		}
		data.Saved = new(scheduleRowOf(v.locale, saved))
		data.Types = append([]option{{"", v.locale.T("Keep: %s", v.locale.Word(saved.Command.Type))}}, data.Types...)
	}
	data.Groups, err = v.groupIDs()
	return data, err
}

func editSchedule(v *visit) error {
	data, err := scheduleEditPageOf(v)
	if err != nil {
		return err
	}
	in := metering.ScheduleInput{Cron: "0 6 * * *", TimeZone: metering.DefaultZone, Group: v.value("group"), Meter: v.value("meter")}
	if data.Saved != nil {
		in = data.Saved.ScheduleInput
	}
	start := formStart{"time_zone": {in.TimeZone}, "group": {in.Group}, "meter": {in.Meter}, "line": {in.Line}}
	start.recurrence(recurrenceOf(in.Cron))
	start.duration("window", in.Window)
	start.duration("timeout_seconds", metering.Duration(time.Duration(in.Command.TimeoutSeconds)*time.Second))
	start.tick("follow_meter_zone", in.FollowMeterZone)
	start.tick("paused", in.Paused)
	if !in.At.IsZero() {
		start.text("at", in.At.In(metering.MustZone(in.TimeZone)).Format(wallMinutes))
	}
	return v.renderWith("schedule_edit", data, url.Values(start))
}

func saveSchedule(v *visit) error {
	f := formReader{visit: v}
	id := idToSave(&f, v.caller.Schedule)
	in := metering.ScheduleInput{
		TimeZone: v.value("time_zone"), FollowMeterZone: f.ticked("follow_meter_zone"), Paused: f.ticked("paused"),
		Meter: v.value("meter"), Group: v.value("group"), Line: v.value("line"), Command: f.commandRequest(), Window: f.duration("window"),
	}
	if v.value("repeat") != "once" {
		in.Cron = f.cron()
	} else if in.At = f.instant("at", f.zone()); in.At.IsZero() {
		f.blame("at", v.locale.T("Give a date and a time, such as 2027-01-01T00:00."))
	}
	switch {
	case f.err != nil:
	case in.Command.Type == "" && v.editedID() != "":
		_, f.err = v.caller.Reschedule(v.ctx, id, in)
	default:
		_, _, f.err = v.caller.SaveSchedule(v.ctx, id, in)
	}
	if f.err == nil {
		return v.redirect("/schedules", v.locale.T("The schedule was saved."))
	}
	data, err := scheduleEditPageOf(v)
	return v.renderFailure("schedule_edit", data, cmp.Or(err, f.err))
}
