package metering

import (
	"strings"
	"time"
)

// Moment is a time as a user gives it: RFC 3339, or a bare date. A date means midnight in the meter's zone, so a
// Moment becomes an instant only once the meter is known.
type Moment string

// In gives the instant that m means for a meter in zone.
func (m Moment) In(zone *time.Location) (time.Time, error) {
	if date, err := ParseDate(string(m)); err == nil {
		return date.Start(zone), nil
	}
	if wall, err := time.Parse(wallLayout+LocalMark, string(m)); err == nil {
		return wallTimeIn(wall, zone)
	}
	// An offset's plus sign arrives as a space when a URL is typed unescaped.
	t, err := time.Parse(time.RFC3339, strings.Replace(string(m), " ", "+", 1))
	if err != nil {
		return t, Problemf("%q is neither a date (2026-06-01) nor a time with its offset (2026-06-01T00:15:00+02:00)", m)
	}
	return t.In(zone), nil
}

// Span is a range as a user gives it. Either end may be left out.
type Span struct {
	From Moment `json:"from,omitempty"`
	To   Moment `json:"to,omitempty"`
}

// In resolves s for a meter in zone, taking an end that was left out from fallback.
func (s Span) In(zone *time.Location, fallback Range) (Range, error) {
	r := fallback.In(zone)
	var err error
	if s.From != "" {
		if r.From, err = s.From.In(zone); err != nil {
			return r, Invalid("from", "%v", err)
		}
	}
	if s.To != "" {
		if r.To, err = s.To.In(zone); err != nil {
			return r, Invalid("to", "%v", err)
		}
	}
	if r.Empty() {
		return r, Invalid("to", "%s is not after from, %s; one whole day runs from its date to the next",
			r.To.Format(time.RFC3339), r.From.Format(time.RFC3339))
	}
	return r, nil
}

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
