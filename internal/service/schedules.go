package service

import (
	"cmp"
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/schedule"
)

// SeedSchedules gives a new database its nightly collection.
func (s *Service) SeedSchedules(ctx context.Context) error {
	nightly, err := s.asFirstStart().checkSchedule(ctx, "nightly",
		metering.ScheduleInput{
			// Ten minutes let a meter whose clock is behind close its day.
			Cron: "10 0 * * *", FollowMeterZone: true, Window: metering.Duration(30 * time.Minute),
			Group: metering.AllMeters, Command: metering.Request{Type: command.Collect.Name},
		})
	if err != nil {
		return err
	}
	return s.Store.Queue.SeedSchedule(ctx, nightly)
}

// Schedule gives one schedule.
func (c Caller) Schedule(ctx context.Context, id string) (metering.Schedule, error) {
	return c.store.Queue.Schedule(ctx, id)
}

// Schedules lists the schedules.
func (c Caller) Schedules(ctx context.Context, paging metering.Paging) (metering.Page[metering.Schedule], error) {
	return paged(ctx, paging, c.store.Queue.Schedules)
}

// SaveSchedule adds or replaces a schedule. It takes the role that its command does.
func (c Caller) SaveSchedule(ctx context.Context, id string, in metering.ScheduleInput) (saved metering.Schedule, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "schedule", id, in.Command.Type)
	if saved, err = c.checkSchedule(ctx, id, in); err != nil {
		return saved, false, err
	}
	err = c.mayChangeSchedule(ctx, id)
	if created = metering.CodeOf(err) == metering.CodeNotFound; err != nil && !created {
		return saved, false, err
	}
	if err := c.store.Queue.SaveSchedule(ctx, saved); err != nil {
		return saved, false, err
	}
	saved, err = c.store.Queue.Schedule(ctx, id)
	return saved, created, err
}

// Reschedule replaces all of a schedule but its command's type and parameters,
// which may hold keys that the caller cannot give again.
func (c Caller) Reschedule(ctx context.Context, id string, in metering.ScheduleInput) (metering.Schedule, error) {
	existing, err := c.store.Queue.Schedule(ctx, id)
	if err != nil {
		return existing, err
	}
	kept, err := command.RequestOf(ctx, existing.CheckedRequest(), c)
	if err != nil {
		return metering.Schedule{}, err
	}
	in.Command.Type, in.Command.Params = kept.Type, kept.Params
	saved, _, err := c.SaveSchedule(ctx, id, in)
	return saved, err
}

// DeleteSchedule removes a schedule. The batches that it made go on.
func (c Caller) DeleteSchedule(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "schedule", id)
	if err := c.mayChangeSchedule(ctx, id); err != nil {
		return err
	}
	return c.store.Queue.DeleteSchedule(ctx, id)
}

func (c Caller) mayChangeSchedule(ctx context.Context, id string) error {
	existing, err := c.store.Queue.Schedule(ctx, id)
	if err != nil {
		return err
	}
	return c.requireRoleOf(existing.Command.Type, "changing a schedule of")
}

func (c Caller) checkSchedule(ctx context.Context, id string, in metering.ScheduleInput) (s metering.Schedule, err error) {
	in.TimeZone = cmp.Or(in.TimeZone, metering.DefaultZone)
	zone, zoneErr := metering.LoadZone(in.TimeZone)
	err = cmp.Or(c.requireRole(metering.Operator, "saving a schedule"), invalidField("id", metering.CheckID(id)),
		invalidField("time_zone", zoneErr), checkWindow(in.Window))
	if err != nil {
		return s, err
	}
	next, err := c.firstRun(in)
	if err != nil {
		return s, err
	}
	request := in.Command
	request.NotBefore = next
	to := target{kind: command.ToMeter, zone: zone}
	if in.Line != "" {
		to.kind = command.ToLine
	} else if in.Group != "" {
		to.kind = command.ToGroup
	}
	a, err := c.accept(ctx, to, request)
	if err != nil {
		return s, metering.UnderField("command", err)
	}
	if err := c.checkScheduleTarget(ctx, in, a.kind); err != nil {
		return s, err
	}
	in.Command = metering.Request{Type: a.Type, Params: a.Params, TimeoutSeconds: a.timeoutSeconds}
	if in.Paused {
		next = time.Time{}
	}
	return metering.Schedule{ID: id, ScheduleInput: in, SavedBy: c.actor.Name, NextRun: next, SecretParams: a.SecretParams}, nil
}

func (c Caller) firstRun(in metering.ScheduleInput) (time.Time, error) {
	if (in.Cron == "") == in.At.IsZero() {
		return time.Time{}, metering.Invalid("cron", "give either cron, to repeat, or at, to run once")
	}
	if !in.Command.NotBefore.IsZero() {
		return time.Time{}, metering.Invalid("command.not_before", "the schedule says when; leave this out")
	}
	// This has room for every value of every field.
	const longestCron = 1000
	if len(in.Cron) > longestCron {
		return time.Time{}, metering.Invalid("cron", "use at most %d characters", longestCron)
	}
	next, err := schedule.Next(in, c.now())
	switch {
	case err != nil || !next.IsZero():
		return next, err
	case in.Cron != "":
		return next, metering.Invalid("cron", "%q matches no date in the next five years", in.Cron)
	default:
		return next, metering.Invalid("at", "that time has passed")
	}
}

func (c Caller) checkScheduleTarget(ctx context.Context, in metering.ScheduleInput, kind command.Type) error {
	// Joined, the three equal one of them only if the other two are empty.
	switch in.Meter + in.Group + in.Line {
	case "":
	case in.Line:
		_, err := c.checkLine(in.Line)
		return invalidField("line", err)
	case in.Group:
		return invalidIfNotFound("group", cmp.Or(invalidField("group", metering.CheckID(in.Group)), c.groupExists(ctx, in.Group)))
	case in.Meter:
		if err := invalidField("meter", metering.CheckID(in.Meter)); err != nil {
			return err
		}
		meter, err := c.Meter(ctx, in.Meter)
		if err != nil {
			return invalidIfNotFound("meter", err)
		}
		return kind.Allows(c.service.Drivers[meter.Protocol], meter)
	}
	return metering.Invalid("group", `give one of meter, group and line; the group "all" is every meter`)
}

func (c Caller) groupExists(ctx context.Context, id string) error {
	_, err := c.store.Fleet.Meters(ctx, metering.MeterQuery{Group: id}, metering.Paging{Limit: 1})
	return err
}

// invalidIfNotFound turns "not found" into bad input in the field that named the missing thing.
func invalidIfNotFound(name string, err error) error {
	if metering.CodeOf(err) == metering.CodeNotFound {
		return invalidField(name, err)
	}
	return err
}
