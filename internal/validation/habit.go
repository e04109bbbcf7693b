package validation

import "headend/internal/metering"

// HabitChange is a change in what is known of a meter's summer time.
type HabitChange struct {
	From, To metering.SummerTime
	// InWinter says in which season the meter's summer bit has been seen to contradict the date.
	InWinter bool
}

// Doubts gives the doubts that a stored reading has after the change, and whether any of its intervals is an hour out.
// Checked says that its summer bits were compared with their dates when it was read.
func (c HabitChange) Doubts(stored metering.CurveReading, checked bool) (doubts metering.Doubts, misplaced bool) {
	doubts = stored.Doubts
	if c.To.Known() {
		doubts = doubts.Without(stored.Curve.Period.Covered(stored.Intervals), metering.DoubtHabitUnknown)
	}
	for _, interval := range stored.Intervals {
		inSummer, span := metering.EndsInSummer(interval.End), stored.Curve.Period.Span(interval.End)
		oddSeason := inSummer != (c.InWinter || c.To == metering.SummerAllYear)
		wasOdd := stored.Doubts.Has(metering.DoubtHabitUnknown, interval.End) || oddSeason && (!checked || c.From == metering.AsStamped)
		was := takenAsSummer(c.From, inSummer, wasOdd)
		is := takenAsSummer(c.To, inSummer, wasOdd || oddSeason && c.From.IgnoresBit())
		switch {
		case stored.Doubts.Has(metering.DoubtMisplaced, interval.End):
			misplaced = true
		case c.To.Known() && was != is:
			doubts, misplaced = doubts.Add(metering.DoubtMisplaced, span), true
		case c.To == metering.HabitUnknown && (wasOdd || was != is):
			doubts = doubts.Add(metering.DoubtHabitUnknown, span)
		}
	}
	return doubts, misplaced
}

// takenAsSummer reports whether a stamp is read as summer time. Odd says that its bit contradicts its date.
func takenAsSummer(habit metering.SummerTime, inSummer, odd bool) bool {
	if habit.IgnoresBit() {
		return habit.ShowsSummer(inSummer)
	}
	return inSummer != odd
}
