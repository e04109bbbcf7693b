package metering

import (
	"cmp"
	"time"
)

// Edited returns the meter that a save of in leaves, apart from its line. Stored is nil for a new meter.
// A deleted meter comes back as a new one, except for the fields that say what its kept readings mean.
func (d Drivers) Edited(stored *Meter, in MeterInput, now time.Time) (Meter, error) {
	if stored == nil || !stored.RemovedAt.IsZero() {
		if problems := d.CheckNew(in); len(problems) > 0 {
			return Meter{}, problems[0]
		}
	}
	meter, err := d.apply(startingPoint(stored, in.ID, now), in)
	if problem := AsError(cmp.Or(err, meter.CheckSite())); problem != nil {
		problem.Translatable = Messagef("%s (meter %s)", problem.Translatable, meter.ID)
		problem.Message = problem.Translatable.String()
		return Meter{}, problem
	}
	return meter, nil
}

// EditedLate is Edited for a row of an import that was accepted earlier. An edit made since then stands: the row does
// not apply if it can no longer make a meter, and it loses its boundary and side if those no longer fit.
func (d Drivers) EditedLate(stored *Meter, in MeterInput, now time.Time) (meter Meter, applies bool) {
	if startingPoint(stored, in.ID, now).Apply(in).CheckSite() != nil {
		in.Boundary, in.Side = nil, nil
	}
	meter, err := d.Edited(stored, in, now)
	return meter, err == nil
}

func startingPoint(stored *Meter, id string, now time.Time) Meter {
	if stored != nil && stored.RemovedAt.IsZero() {
		return *stored
	}
	fresh := NewMeter(id, now)
	if stored != nil {
		fresh.TimeZone, fresh.SummerTime = stored.TimeZone, stored.SummerTime
		fresh.Site, fresh.InstalledOn = stored.Site, stored.InstalledOn
	}
	return fresh
}

// ChangeEffects are what a change to a meter's record does to what was learnt, read or queued under the old one.
type ChangeEffects struct {
	// ResetsEquipment is true if other equipment may now answer, so its serial number and model are forgotten.
	ResetsEquipment bool
	// RestartsCollection is true if the meter is now opened or decoded in another way. A new key or address may
	// give what the old one could not.
	RestartsCollection bool
	// WithdrawsReadings is true if every stored instant is now known to be wrong.
	WithdrawsReadings bool
	// MovesTimes is true if any stored instant may be wrong.
	MovesTimes bool
}

// EffectsOfChange compares a meter's record before and after a save.
func EffectsOfChange(before, after Meter) ChangeEffects {
	otherZone := before.TimeZone != after.TimeZone
	return ChangeEffects{
		ResetsEquipment:    !before.RemovedAt.IsZero() || before.Protocol != after.Protocol,
		RestartsCollection: !before.SharesSessionWith(after),
		WithdrawsReadings:  otherZone,
		MovesTimes:         otherZone || before.SummerTime != after.SummerTime,
	}
}

// DecodesAs reports whether what a meter sends means the same under both records.
func (m Meter) DecodesAs(other Meter) bool {
	return m.Protocol == other.Protocol && m.TimeZone == other.TimeZone && m.SummerTime == other.SummerTime
}

// KnownTimekeeping returns the meter's Timekeeping. Format 5 had none, and kept only the last drift, so an
// empty one is started from that.
func (m Meter) KnownTimekeeping() Timekeeping {
	known := m.Timekeeping
	if known.RightAt.IsZero() && len(known.Faults) == 0 && known.HabitSince.IsZero() && m.DriftSeconds != nil {
		known, _ = known.WithClock(Clock{DriftSeconds: m.DriftSeconds}, m.LastContact)
	}
	return known
}

// TimekeepingAfterReset returns what is kept when the equipment is forgotten: the faults of its clock, which still
// bear on what it recorded. They end at its last answer.
func (m Meter) TimekeepingAfterReset() Timekeeping {
	return Timekeeping{RightAt: m.LastContact, Faults: m.KnownTimekeeping().Ended(m.LastContact).Faults}
}
