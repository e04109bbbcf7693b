package metering

import (
	"math"
	"slices"
	"time"
)

const (
	// ClockLimit is how far a clock may be out before its stamps are doubted.
	ClockLimit = 5 * time.Minute
	// HabitMargin is how near a clock must be to winter or summer time, for it to count as keeping that time.
	HabitMargin = 15 * time.Minute
	// mostClockFaults bounds the record of a clock that keeps going wrong.
	mostClockFaults = 50
)

// Timekeeping is what is known of a meter's clock. It is stored as JSON.
type Timekeeping struct {
	Seen SeenHabit `json:"seen,omitzero"`
	// HabitSince is when the meter's stamps last began to be read in another way.
	HabitSince time.Time `json:"habit_since,omitzero"`
	// RightAt is when the clock was last seen within ClockLimit.
	RightAt time.Time    `json:"right_at,omitzero"`
	Faults  []ClockFault `json:"faults,omitempty"`
}

// ClockFault is a time in which a meter's clock may have been wrong. It runs from the last right reading of the clock
// before a wrong one, to the first right reading after it.
type ClockFault struct {
	// From is zero if the clock was never seen right before, and To until it is seen right again.
	From         time.Time `json:"from,omitzero"`
	To           time.Time `json:"to,omitzero"`
	DriftSeconds float64   `json:"drift_seconds"`
}

// Touches reports whether some of r may have been recorded by the wrong clock.
func (f ClockFault) Touches(r Range) bool {
	return r.To.After(f.From) && (f.To.IsZero() || r.From.Before(f.To))
}

// IsAnHour reports whether the clock was about an hour out, which an unknown habit would explain.
func (f ClockFault) IsAnHour() bool {
	return math.Abs(math.Abs(f.DriftSeconds)-time.Hour.Seconds()) <= HabitMargin.Seconds()
}

// WithClock records a reading of the clock, taken at some time. If that reading begins a fault, it also gives the
// fault.
func (t Timekeeping) WithClock(clock Clock, at time.Time) (_ Timekeeping, begun *ClockFault) {
	switch {
	case clock.DriftSeconds == nil:
	case math.Abs(*clock.DriftSeconds) <= ClockLimit.Seconds()+clock.UncertaintySeconds:
		t = t.Ended(at)
		t.RightAt = at
	case !t.faulty():
		begun = &ClockFault{From: t.RightAt, DriftSeconds: *clock.DriftSeconds}
		t = t.WithFault(*begun)
	}
	return t, begun
}

// WithFault adds a fault, in order. When there are too many, the oldest two become one.
func (t Timekeeping) WithFault(fault ClockFault) Timekeeping {
	t.Faults = append(slices.Clone(t.Faults), fault)
	slices.SortStableFunc(t.Faults, func(a, b ClockFault) int { return a.From.Compare(b.From) })
	if len(t.Faults) > mostClockFaults {
		t.Faults[1].From = t.Faults[0].From
		t.Faults = t.Faults[1:]
	}
	return t
}

// Ended closes the fault that is still open, if there is one.
func (t Timekeeping) Ended(at time.Time) Timekeeping {
	t.Faults = slices.Clone(t.Faults)
	for i := range t.Faults {
		if t.Faults[i].To.IsZero() {
			t.Faults[i].To = at
		}
	}
	return t
}

func (t Timekeeping) faulty() bool {
	return slices.ContainsFunc(t.Faults, func(f ClockFault) bool { return f.To.IsZero() })
}
