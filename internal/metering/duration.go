package metering

import (
	"time"
)

// Duration is a length of time that is written as "2s" or "1m30s".
type Duration time.Duration

func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText writes the duration with its units.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a duration with its units.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil {
		return Problemf("%q is not a duration; give its unit, as in 500ms, 2s or 10m", text)
	}
	*d = Duration(parsed)
	return nil
}
