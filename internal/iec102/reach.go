package iec102

import (
	"time"

	"headend/internal/iec102/asdu"
)

// reach is the earliest and the latest stamp of a list that was cut short. They are
// kept as the meter sent them, so that the rest is asked for in its own time.
type reach struct {
	first, last asdu.Time
	known       bool
}

// instantOf only orders tags, so any zone will do.
func instantOf(tag asdu.Time) time.Time {
	instant, _ := tag.Instant(time.UTC)
	return instant
}

func (r *reach) add(stamp asdu.Time) {
	instant, possible := stamp.Instant(time.UTC)
	if !possible || stamp.Invalid {
		return
	}
	if !r.known || instant.Before(instantOf(r.first)) {
		r.first = stamp
	}
	if !r.known || instant.After(instantOf(r.last)) {
		r.last = stamp
	}
	r.known = true
}

// beyond gives the part of a range that is later, or else earlier, than the stamps. It starts a step from their edge.
func (r reach) beyond(whole asdu.Range, later bool, step time.Duration) asdu.Range {
	if later {
		return asdu.Range{From: shifted(r.last, step), To: whole.To}
	}
	return asdu.Range{From: whole.From, To: shifted(r.first, -step)}
}

// leavesRoom reports whether any of a range lies on that side of the stamps.
func (r reach) leavesRoom(whole asdu.Range, later bool) bool {
	rest := r.beyond(whole, later, time.Minute)
	return r.known && instantOf(rest.From).Before(instantOf(rest.To))
}

func shifted(stamp asdu.Time, by time.Duration) asdu.Time {
	wall, _ := stamp.Reading()
	tag := asdu.TimeOf(wall.Truncate(time.Minute).Add(by))
	tag.Summer = stamp.Summer
	return tag
}
