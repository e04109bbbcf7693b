package metering

import (
	"slices"
	"time"
)

// Swap is one replacement of a meter's equipment. The new equipment may hold readings from another site, which must
// not be stored as this supply's.
type Swap struct {
	Serial    string `json:"serial"`
	OldSerial string `json:"old_serial"`
	// The swap happened between OldLastAnswer and NewFirstAnswer.
	OldLastAnswer  time.Time `json:"old_last_answer,omitzero"`
	NewFirstAnswer time.Time `json:"new_first_answer"`
	// At is when it happened, once a person has said so.
	At time.Time `json:"at,omitzero"`
}

// Swaps are a meter's, oldest first.
type Swaps []Swap

// Cutoff is the time up to which nothing is taken from the new equipment.
func (s Swap) Cutoff() time.Time {
	if s.At.IsZero() {
		return s.OldLastAnswer
	}
	return s.At
}

// InstalledBy is the time from which the new equipment is sure to have measured this supply.
func (s Swap) InstalledBy() time.Time {
	if s.At.IsZero() {
		return s.NewFirstAnswer
	}
	return s.At
}

// Latest gives the swap that installed the present equipment, or a zero one that cuts nothing off.
func (s Swaps) Latest() Swap {
	if len(s) == 0 {
		return Swap{}
	}
	return s[len(s)-1]
}

// IsSourceOf reports whether something stored came from the equipment that the swap installed.
func (s Swap) IsSourceOf(stored Provenance) bool {
	return stored.Serial == s.Serial && !stored.ArrivedAt.Before(s.NewFirstAnswer)
}

// ForRecord gives the swap that installed the equipment which a stored record came from. It is zero if there was none.
func (s Swaps) ForRecord(p Provenance) Swap {
	for _, swap := range slices.Backward(s) {
		if swap.IsSourceOf(p) {
			return swap
		}
	}
	return Swap{}
}

// Filter drops those of the new equipment's readings that end by the cutoff. It puts a doubt on each interval
// that may hold another site's energy.
func (s Swap) Filter(r Readings) Readings {
	if s.Serial == "" {
		return r
	}
	early := func(t time.Time) bool { return !t.IsZero() && !t.After(s.Cutoff()) }
	r.Billing = slices.DeleteFunc(slices.Clone(r.Billing), func(b Billing) bool { return b.Closed && early(b.End) })
	r.Events = slices.DeleteFunc(slices.Clone(r.Events), func(e Event) bool { return early(e.Time) })
	r.Curves = slices.Clone(r.Curves)
	for i := range r.Curves {
		reading := &r.Curves[i]
		reading.Intervals = slices.DeleteFunc(slices.Clone(reading.Intervals), func(i Interval) bool { return early(i.End) })
		// Doubts about the new equipment's earlier records must not fall on the old equipment's intervals.
		reading.Doubts = reading.Doubts.Without(Ranges{{To: reading.Curve.Period.Floor(s.Cutoff().In(reading.zone()))}})
		for _, interval := range reading.Intervals {
			if cause, doubted := s.Doubt(reading.Curve, interval.End); doubted {
				reading.Doubts = reading.Doubts.Add(cause, reading.Curve.Period.Span(interval.End))
			}
		}
	}
	return r
}

// Doubt gives the reason to doubt an interval from the new equipment, if there is one.
func (s Swap) Doubt(curve Curve, end time.Time) (cause DoubtCause, doubted bool) {
	start := end
	if curve.Kind == Increment {
		start = curve.Period.Add(end, -1)
	}
	if s.At.IsZero() {
		return DoubtSwapUndated, start.Before(s.InstalledBy())
	}
	return DoubtSpansSwap, start.Before(s.InstalledBy())
}
