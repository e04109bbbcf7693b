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

func scheduleEditPageOf(req *pageRequest) (data scheduleEditPage, err error) {
	if data.commandForm, err = commandFormOf(req, true); err != nil {
		return data, err
	}
	if id := req.editedID(); id != "" {
		saved, err := req.caller.Schedule(req.ctx, id)
		if err != nil {
			return data, err
		}
		data.Saved = new(scheduleRowOf(req.locale, saved))
		data.Types = append([]option{{"", req.locale.T("Keep: %s", req.locale.Word(saved.Command.Type))}}, data.Types...)
	}
	data.Groups, err = req.groupIDs()
	return data, err
}

func editSchedule(req *pageRequest) error {
	data, err := scheduleEditPageOf(req)
	if err != nil {
		return err
	}
	in := metering.ScheduleInput{
		Cron: "0 6 * * *", TimeZone: metering.DefaultZone, Group: req.value("group"), Meter: req.value("meter"),
	}
	if data.Saved != nil {
		in = data.Saved.ScheduleInput
	}
	values := formValues{"time_zone": {in.TimeZone}, "group": {in.Group}, "meter": {in.Meter}, "line": {in.Line}}
	values.recurrence(recurrenceOf(in.Cron))
	values.duration("window", in.Window)
	values.duration("timeout_seconds", metering.Duration(time.Duration(in.Command.TimeoutSeconds)*time.Second))
	values.tick("follow_meter_zone", in.FollowMeterZone)
	values.tick("paused", in.Paused)
	if !in.At.IsZero() {
		values.text("at", in.At.In(metering.MustZone(in.TimeZone)).Format(dateTimeInputLayout))
	}
	return req.renderWith("schedule_edit", data, url.Values(values))
}

func saveSchedule(req *pageRequest) error {
	f := formReader{pageRequest: req}
	id := idToSave(&f, req.caller.Schedule)
	in := metering.ScheduleInput{
		TimeZone: req.value("time_zone"), FollowMeterZone: f.ticked("follow_meter_zone"), Paused: f.ticked("paused"),
		Meter: req.value("meter"), Group: req.value("group"), Line: req.value("line"),
		Command: f.commandRequest(), Window: f.duration("window"),
	}
	if req.value("repeat") != "once" {
		in.Cron = f.cron()
	} else if in.At = f.instant("at", f.zone()); in.At.IsZero() {
		f.reject("at", req.locale.T("Give a date and a time, such as 2027-01-01T00:00."))
	}
	switch {
	case f.err != nil:
	case in.Command.Type == "" && req.editedID() != "":
		_, f.err = req.caller.Reschedule(req.ctx, id, in)
	default:
		_, _, f.err = req.caller.SaveSchedule(req.ctx, id, in)
	}
	if f.err == nil {
		return req.redirect("/schedules", req.locale.T("The schedule was saved."))
	}
	data, err := scheduleEditPageOf(req)
	return req.renderFailure("schedule_edit", data, cmp.Or(err, f.err))
}
