package iec102

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// span gives the tags that ask for from..to, both included.
func (s *session) span(from, to time.Time) asdu.Range {
	from, to = s.clampToTag(from), s.clampToTag(to)
	// A meter may ignore the summer bit, and then take either of two instants.
	if change, near := clockChangeNear(from); near {
		from = change.Add(-time.Hour - time.Minute)
	}
	if change, near := clockChangeNear(to); near {
		to = change.Add(time.Hour + time.Minute)
	}
	return asdu.Range{From: asdu.TimeOf(from), To: asdu.TimeOf(to)}
}

// clampToTag gives the nearest minute at or before t that a tag can name, in the meter's zone.
func (s *session) clampToTag(t time.Time) time.Time {
	zone := s.target.Zone
	first := time.Date(asdu.FirstYear, time.January, 1, 0, 0, 0, 0, zone)
	last := time.Date(asdu.LastYear, time.December, 31, 0, 0, 0, 0, zone)
	return metering.Later(first, metering.Earlier(t, last)).Truncate(time.Minute).In(zone)
}

// clockChangeNear gives the clock change within an hour of t, if there is one.
func clockChangeNear(t time.Time) (time.Time, bool) {
	change, _ := t.Add(time.Hour).ZoneBounds()
	return change, !change.IsZero() && !change.Before(t.Add(-time.Hour))
}
