// Package reading turns decoded messages into the product's types: instants
// for time tags, real units for tenths, and words for codes. It does no I/O.
package reading

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Stamp gives the instant of a meter's stamp, or zero if it is empty or
// impossible. It is invalid if the meter flagged it, or it is impossible.
func Stamp(tag asdu.Time, zone *time.Location) (instant time.Time, invalid bool) {
	instant, ok := tag.Instant(zone)
	return instant, tag.Invalid || !ok && !tag.IsZero()
}

// Programmed is Stamp for a time that a person or a master gave the meter.
func Programmed(tag asdu.Time, zone *time.Location) (instant time.Time, invalid bool) {
	instant, ok := tag.Wall(zone)
	return instant, tag.Invalid || !ok && !tag.IsZero()
}

// ClockChanges gives the instants at which the meter will move its clock.
func ClockChanges(changes asdu.ClockChanges, zone *time.Location) metering.ClockChanges {
	toSummer, badSummer := clockChange(changes.ToSummer, false, zone)
	toWinter, badWinter := clockChange(changes.ToWinter, true, zone)
	return metering.ClockChanges{ToSummer: toSummer, ToWinter: toWinter, TimeInvalid: badSummer || badWinter}
}

// No source says whether the hour is the one before the jump or after it. It is
// taken as before, unless after gives the zone's own change.
func clockChange(tag asdu.Time, fromSummer bool, zone *time.Location) (time.Time, bool) {
	tag.Summer = !fromSummer
	if after, ok := tag.Instant(zone); ok {
		if change, _ := after.ZoneBounds(); change.Equal(after) {
			return after, tag.Invalid
		}
	}
	tag.Summer = fromSummer
	return Stamp(tag, zone)
}
