package iec102

import (
	"time"

	"headend/internal/iec102/asdu"
)

// stampRange is the earliest and the latest stamp of a list that was cut short. The stamps are kept as the meter sent
// them, so that the rest of the list is asked for in the meter's own time.
type stampRange struct {
	first, last asdu.Time
	known       bool
}

// instantOf is only for comparing tags, so any zone will do.
func instantOf(tag asdu.Time) time.Time {
	instant, _ := tag.Instant(time.UTC)
	return instant
}

func (r *stampRange) add(stamp asdu.Time) {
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

// beyond gives the part of whole that is later than the stamps, or else earlier. It starts one step from the nearest
// stamp.
func (r stampRange) beyond(whole asdu.Range, later bool, step time.Duration) asdu.Range {
	if later {
		return asdu.Range{From: shifted(r.last, step), To: whole.To}
	}
	return asdu.Range{From: whole.From, To: shifted(r.first, -step)}
}

// leavesRoom reports whether any of a range lies on that side of the stamps.
func (r stampRange) leavesRoom(whole asdu.Range, later bool) bool {
	rest := r.beyond(whole, later, time.Minute)
	return r.known && instantOf(rest.From).Before(instantOf(rest.To))
}

func shifted(stamp asdu.Time, by time.Duration) asdu.Time {
	wall, _ := stamp.Reading()
	tag := asdu.TimeOf(wall.Truncate(time.Minute).Add(by))
	tag.Summer = stamp.Summer
	return tag
}
