package command

import (
	"context"

	"headend/internal/metering"
)

// These types take no parameters. Each keeps its result as the meter's latest snapshot of its kind.
var (
	ReadIdentity = define[metering.IdentityReader](readIdentity, Type{
		Name: "read_identity", Label: "Read identity", Role: metering.Operator, MeterTab: "/",
	})
	ReadClock = define[metering.ClockReader](readClock, Type{
		Name: "read_clock", Label: "Read clock", Role: metering.Operator, MeterTab: "/",
	})
	ReadInstant = define[metering.InstantReader](readInstant, Type{
		Name: "read_instant", Label: "Read instant values", Role: metering.Operator, MeterTab: "/instant",
	})
	ReadConfiguration = define[metering.ConfigurationReader](readConfiguration, Type{
		Name: "read_configuration", Label: "Read configuration", Role: metering.Operator, MeterTab: "/configuration",
	})
)

// snapshot keeps the command's result as the meter's latest of a kind.
func (r *Run) snapshot(kind metering.SnapshotKind) *metering.Readings {
	readings := r.addReadings()
	readings.Snapshots = append(readings.Snapshots, metering.Snapshot{Kind: kind, ReadAt: r.now(), Data: r.result()})
	return readings
}

// readIdentity sends nothing, since opening the meter has already read its identity.
func readIdentity(_ context.Context, r *Run, _ noParams, result *metering.Identity) error {
	if err := r.Sessions.identityRefusal; err != nil {
		return err
	}
	*result = r.Sessions.identity
	r.snapshot(metering.SnapshotIdentity)
	return nil
}

func readClock(ctx context.Context, r *Run, _ noParams, result *metering.Clock) (err error) {
	if *result, err = session[metering.ClockReader](r).ReadClock(ctx); err == nil {
		r.snapshot(metering.SnapshotClock).Clock = result
	}
	return err
}

func readInstant(ctx context.Context, r *Run, _ noParams, result *metering.Instant) (err error) {
	if *result, err = session[metering.InstantReader](r).ReadInstant(ctx); err == nil {
		r.snapshot(metering.SnapshotInstant)
	}
	return err
}

func readConfiguration(ctx context.Context, r *Run, _ noParams, result *metering.Configuration) (err error) {
	if *result, err = session[metering.ConfigurationReader](r).ReadConfiguration(ctx); err == nil {
		r.snapshot(metering.SnapshotConfiguration).Device = result.Device
	}
	return err
}
