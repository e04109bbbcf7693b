package metering

import "time"

// Identity is what a meter reports about itself.
type Identity struct {
	Serial string `json:"serial"`
	// Manufacturer is the raw code; no published table ties it to a brand.
	Manufacturer int `json:"manufacturer"`
	// Edition is the month of the protocol's edition, as YYYY-MM.
	Edition string `json:"edition,omitempty"`
}

// Clock is a meter's time, compared with ours.
type Clock struct {
	// Time is zero when the meter sent none, or an impossible one.
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
	// DriftSeconds is positive when the meter is ahead, and absent with Time.
	DriftSeconds *float64 `json:"drift_seconds,omitempty"`
	// UncertaintySeconds is how far the line's delay may have moved the drift.
	UncertaintySeconds float64 `json:"uncertainty_seconds"`
}

// SerialsDiffer reports whether two serial numbers are those of different equipment. An empty one is not known, and so
// differs from none.
func SerialsDiffer(a, b string) bool { return a != "" && b != "" && a != b }
