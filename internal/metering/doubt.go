package metering

import (
	"slices"
	"time"
)

// DoubtCause is a reason to distrust an interval that its own values do not show. Causes are stored, so keep their
// text.
type DoubtCause string

// The causes.
const (
	// DoubtHabitUnknown marks a stamp whose summer bit contradicts its date, from a meter whose habit is not known.
	DoubtHabitUnknown DoubtCause = "habit_unknown"
	// DoubtMisplaced marks an interval that was read before the meter's habit was known, and is an hour out.
	DoubtMisplaced DoubtCause = "misplaced"
	// DoubtIrregular marks a record that may cover more or less than its period.
	DoubtIrregular DoubtCause = "irregular"
	// DoubtSetAside marks a record that was kept out of the curve. It also applies to any later reading of that
	// interval with the same energy, since that read may lack the evidence.
	DoubtSetAside DoubtCause = "set_aside"
	// DoubtPartialReading marks an interval that a later reading of fewer channels contradicted.
	DoubtPartialReading DoubtCause = "partial_reading"
	// DoubtSwapUndated marks an interval that new equipment recorded before it is known to have been installed.
	DoubtSwapUndated DoubtCause = "swap_undated"
	// DoubtSpansSwap marks the interval in which the equipment was swapped.
	DoubtSpansSwap DoubtCause = "spans_swap"
	// DoubtNoSerial marks an interval from equipment that would not give its serial number, although one is on record.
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

// Concerns reports whether the doubt applies to an interval.
func (d Doubt) Concerns(interval Interval) bool {
	energy, _ := interval.ActiveEnergy()
	return d.Contains(interval.End) && (d.Cause != DoubtSetAside || energy.Cmp(d.Energy) == 0)
}

func (d Doubt) equal(other Doubt) bool {
	return d.Cause == other.Cause && d.From.Equal(other.From) && d.To.Equal(other.To) && d.Energy.Cmp(other.Energy) == 0
}

// Doubts are stored with their intervals, until a new reading of those intervals comes without them. No method changes
// its receiver.
type Doubts []Doubt

// Add gives the doubts with one more. If its range touches that of a doubt with the same cause, the two are joined.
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

// ReadAgain removes the doubts from ranges that have been read again. DoubtSetAside stays.
func (d Doubts) ReadAgain(read Ranges) Doubts {
	return d.Without(read, DoubtHabitUnknown, DoubtMisplaced, DoubtIrregular, DoubtPartialReading, DoubtSwapUndated, DoubtSpansSwap, DoubtNoSerial)
}

// Without removes the doubts with some causes from some ranges. If no cause is named, it removes those of every cause.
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
