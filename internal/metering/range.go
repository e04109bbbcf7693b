package metering

import (
	"slices"
	"time"
)

// Range holds the instants t with From < t <= To.
type Range struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

// Contains reports whether From < t <= To.
func (r Range) Contains(t time.Time) bool { return t.After(r.From) && !t.After(r.To) }

// Empty reports whether r holds no instant.
func (r Range) Empty() bool { return !r.To.After(r.From) }

// In gives the same range as seen in zone.
func (r Range) In(zone *time.Location) Range { return Range{From: r.From.In(zone), To: r.To.In(zone)} }

// Intersect gives what both ranges hold, which may be empty.
func (r Range) Intersect(other Range) Range {
	return Range{From: Later(r.From, other.From), To: Earlier(r.To, other.To)}
}

// Earlier gives the first of two instants.
func Earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// Later gives the last of two instants.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Ranges are in order, and neither overlap nor touch.
type Ranges []Range

// Add merges r in. Like append, it may reuse the slice.
func (rs Ranges) Add(r Range) Ranges {
	if r.Empty() {
		return rs
	}
	last := len(rs)
	for last > 0 && rs[last-1].From.After(r.To) {
		last--
	}
	first := last
	for first > 0 && !rs[first-1].To.Before(r.From) {
		first--
		r = Range{From: Earlier(r.From, rs[first].From), To: Later(r.To, rs[first].To)}
	}
	return slices.Replace(rs, first, last, r)
}

// Without gives the parts of rs that lie outside holes.
func (rs Ranges) Without(holes Ranges) Ranges {
	var left Ranges
	for _, r := range rs {
		for _, hole := range holes {
			if r.Intersect(hole).Empty() {
				continue
			}
			left = left.Add(Range{From: r.From, To: hole.From})
			r.From = hole.To
		}
		left = left.Add(r)
	}
	return left
}

// Contains reports whether one of the ranges holds t.
func (rs Ranges) Contains(t time.Time) bool {
	return slices.ContainsFunc(rs, func(r Range) bool { return r.Contains(t) })
}
