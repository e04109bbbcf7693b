package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

const scheduleElements = `
	cron              Minute, hour, day of month, month and day of week, in timeZone. Give this or at.
	at                Fire once.
	timeZone?         Europe/Madrid by default.
	followMeterZone?  A meter west of timeZone waits until its own clock reads the same.
	meterId=Meter     Give one of meterId, groupId and line.
	groupId=Group
	line              A line's address, for a scan.
	command
	window            The time over which the lines are started, such as 30m.
	paused?`

var scheduleTypes = []schema.Declaration{
	schema.Part[metering.ScheduleInput](scheduleElements),
	schema.Record[metering.Schedule]("Schedule", "Sends a command at set times.", `id`+scheduleElements+`
		savedBy
		nextRun
		lastRun
		lastBatch    The batch that the last run made.
		lastCommand  Or for a scan, the command.`),
	pageOf[metering.Schedule]("schedule"),
	savedAs[metering.Schedule]("schedule"),
}

type ofSchedule struct{ ScheduleID string }

type scheduleInput struct {
	ofSchedule
	metering.ScheduleInput
}

var scheduleOperations = []operation{
	define("GetSchedule", "Gives a schedule.", func(c call, in ofSchedule) (metering.Schedule, error) {
		return c.Schedule(c.ctx, in.ScheduleID)
	}),
	define("ListSchedules", "Lists the schedules.", func(c call, in paging) (metering.Page[metering.Schedule], error) {
		return c.Schedules(c.ctx, in.page())
	}),
	define("SaveSchedule", "Adds or replaces a schedule. It takes the role that its command does.",
		func(c call, in scheduleInput) (saved[metering.Schedule], error) {
			return save(c.SaveSchedule(c.ctx, in.ScheduleID, in.ScheduleInput))
		}),
	define("DeleteSchedule", "Removes a schedule. The batches that it made go on.", func(c call, in ofSchedule) (nothing, error) {
		return nothing{}, c.DeleteSchedule(c.ctx, in.ScheduleID)
	}),
}
