package dispatch

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/schedule"
	"headend/internal/store"
)

func (d *Dispatcher) fireSchedules(ctx context.Context) error {
	due, err := d.Store.Queue.DueSchedules(ctx)
	for _, s := range due {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if failure := d.fireSchedule(ctx, s); failure != nil {
			err = errors.Join(err, fmt.Errorf("schedule %s: %w", s.ID, failure))
		}
	}
	return err
}

// fireSchedule makes a schedule's batch or command. It counts the next run from now, so one run makes up for all that
// were missed.
func (d *Dispatcher) fireSchedule(ctx context.Context, s metering.Schedule) (err error) {
	now := d.Now()
	var firing store.ScheduleRun
	if firing.Next, err = schedule.Next(s.ScheduleInput, now); err != nil {
		return err
	}
	batch := command.NewBatch(s.CheckedRequest(), metering.RolloutOptions{}, s.Command.TimeoutSeconds,
		metering.ScheduleActorPrefix+s.ID, now)
	batch.Group, batch.Meter, batch.Schedule, batch.Window = s.Group, s.Meter, s.ID, s.Window
	if s.FollowMeterZone {
		batch.LocalTo = s.TimeZone
	}
	if s.Line == "" {
		firing.Batch = &batch
		return d.Store.Queue.FireSchedule(ctx, s, firing)
	}
	firing.Line, firing.Command = &store.LineInput{}, batch.CommandFor("", 0, time.UTC)
	if firing.Line.Address, firing.Line.Options, err = metering.ParseLine(s.Line); err != nil {
		return err
	}
	return d.Store.Queue.FireSchedule(ctx, s, firing)
}

// settleBatches stores the counts of the batches that have ended, and logs those that a schedule made.
func (d *Dispatcher) settleBatches(ctx context.Context) error {
	settled, err := d.Store.Queue.SettleBatches(ctx)
	for _, b := range settled {
		if b.Schedule == "" {
			continue
		}
		target := slog.String("group", b.Group)
		if b.Meter != "" {
			target = slog.String("meter", b.Meter)
		}
		d.Log.Info("scheduled batch ended", "schedule", b.Schedule, "batch", b.ID, target, "type", b.Type, "total", b.Total,
			"succeeded", b.Counts[metering.Succeeded], "failed", b.Counts[metering.Failed],
			"expired", b.Counts[metering.Expired], "cancelled", b.Counts[metering.Cancelled], "took", b.Took.String())
	}
	return err
}
