package metering

import (
	"slices"
	"time"
)

// DoubtCause is evidence against an interval that its own values do not show. Causes are stored.
type DoubtCause string

// The causes.
const (
	// DoubtHabitUnknown has a summer bit that contradicts its date, from a meter whose habit is not known.
	DoubtHabitUnknown DoubtCause = "habit_unknown"
	// DoubtMisplaced was read before the meter's habit was known, and is an hour out.
	DoubtMisplaced DoubtCause = "misplaced"
	// DoubtIrregular is a record that may cover more or less than its period.
	DoubtIrregular DoubtCause = "irregular"
	// DoubtSetAside remembers a record that was kept out of the curve. It is against any reading
	// of that interval with the same energy, since a later read may lack the evidence.
	DoubtSetAside DoubtCause = "set_aside"
	// DoubtPartialReading was contradicted by a later reading of fewer channels.
	DoubtPartialReading DoubtCause = "partial_reading"
	// DoubtSwapUndated came from new equipment, from before it is known to have been installed.
	DoubtSwapUndated DoubtCause = "swap_undated"
	// DoubtSpansSwap is the interval in which the equipment was swapped.
	DoubtSpansSwap DoubtCause = "spans_swap"
	// DoubtNoSerial came from equipment that would not give its serial number, where one is on record.
	DoubtNoSerial DoubtCause = "no_serial"
)

// Doubt is a cause to doubt the intervals of one curve that end in a range.
type Doubt struct {
	Cause DoubtCause `json:"cause"`
	Range
	// Energy is the active energy of the record that was set aside.
	Energy Decimal `json:"energy,omitzero"`
}

// SetAside gives the doubt that a rejected record leaves.
func SetAside(period Period, record Interval) Doubt {
	energy, _ := record.ActiveEnergy()
	return Doubt{Cause: DoubtSetAside, Range: period.Span(record.End), Energy: energy}
}

// Concerns reports whether the doubt is against an interval.
func (d Doubt) Concerns(interval Interval) bool {
	energy, _ := interval.ActiveEnergy()
	return d.Contains(interval.End) && (d.Cause != DoubtSetAside || energy.Cmp(d.Energy) == 0)
}

func (d Doubt) equal(other Doubt) bool {
	return d.Cause == other.Cause && d.From.Equal(other.From) && d.To.Equal(other.To) && d.Energy.Cmp(other.Energy) == 0
}

// Doubts stay with stored intervals until those are read again without them.
// The methods leave their receiver as it was.
type Doubts []Doubt

// Add gives the doubts with one more, joined to the last of its cause if they touch.
func (d Doubts) Add(cause DoubtCause, r Range) Doubts {
	if r.Empty() {
		return d
	}
	d = slices.Clone(d)
	for i := range slices.Backward(d) {
		if d[i].Cause == cause && !r.From.After(d[i].To) && !r.To.Before(d[i].From) {
			d[i].Range = Range{From: Earlier(d[i].From, r.From), To: Later(d[i].To, r.To)}
			return d
		}
	}
	return append(d, Doubt{Cause: cause, Range: r})
}

// With gives the doubts with the part of another that lies in r.
func (d Doubts) With(doubt Doubt, r Range) Doubts {
	if doubt.Cause != DoubtSetAside {
		return d.Add(doubt.Cause, doubt.Intersect(r))
	}
	if !r.Contains(doubt.To) || slices.ContainsFunc(d, doubt.equal) {
		return d
	}
	return append(slices.Clip(d), doubt)
}

// ReadAgain lifts the doubts that a new reading of some ranges decides afresh.
func (d Doubts) ReadAgain(read Ranges) Doubts {
	return d.Without(read, DoubtHabitUnknown, DoubtMisplaced, DoubtIrregular, DoubtPartialReading, DoubtSwapUndated, DoubtSpansSwap, DoubtNoSerial)
}

// Without lifts the doubts of some causes, or with none named, of all, from some ranges.
func (d Doubts) Without(lifted Ranges, causes ...DoubtCause) (left Doubts) {
	for _, doubt := range d {
		parts := Ranges{doubt.Range}
		if len(causes) == 0 || slices.Contains(causes, doubt.Cause) {
			parts = parts.Without(lifted)
		}
		for _, part := range parts {
			left = append(left, Doubt{doubt.Cause, part, doubt.Energy})
		}
	}
	return left
}

// Has reports whether the interval that ends at an instant is doubted for a cause.
func (d Doubts) Has(cause DoubtCause, end time.Time) bool {
	return slices.ContainsFunc(d, func(doubt Doubt) bool { return doubt.Cause == cause && doubt.Contains(end) })
}

// Equal reports whether both list the same.
func (d Doubts) Equal(other Doubts) bool {
	return slices.EqualFunc(d, other, Doubt.equal)
}
