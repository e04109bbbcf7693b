package metering

import (
	"strings"
	"time"
)

// LocalMark ends a Moment that is a wall time in the meter's zone. Without the mark, a time with no offset is refused
// as a mistake.
const LocalMark = " local"

// IsLocal reports whether m has LocalMark.
func (m Moment) IsLocal() bool { return strings.HasSuffix(string(m), LocalMark) }

const wallLayout = "2006-01-02T15:04:05"

// wallTimeIn gives the one instant at which zone's clocks show what wall shows
// in UTC. Around a change of clocks there may be two, or none.
func wallTimeIn(wall time.Time, zone *time.Location) (time.Time, error) {
	const day = secondsPerDay * time.Second
	var found []time.Time
	for _, near := range []time.Time{wall.Add(-day), wall.Add(day)} {
		_, offset := near.In(zone).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, inForce := t.Zone(); inForce == offset {
			found = append(found, t)
		}
	}
	switch {
	case len(found) == 0:
		return time.Time{}, Problemf("%s does not exist in %s, where the clocks skip it; give the time with its offset", wall.Format(wallLayout), zone)
	case !found[0].Equal(found[len(found)-1]):
		return time.Time{}, Problemf("%s is ambiguous in %s, where the clocks show it twice; add its offset, %s or %s",
			wall.Format(wallLayout), zone, found[0].Format("-07:00"), found[1].Format("-07:00"))
	}
	return found[0], nil
}
