package metering

import "time"

// ScanOutcome is what a scan made of one address.
type ScanOutcome string

// The findings.
const (
	FoundKnown   ScanOutcome = "known"   // the meter on record answered
	FoundNew     ScanOutcome = "new"     // a meter that is not on record
	FoundMoved   ScanOutcome = "moved"   // a meter that is on record at another address
	FoundSwapped ScanOutcome = "swapped" // another serial number, where a meter is on record
	FoundSilent  ScanOutcome = "silent"  // the meter on record did not answer
	FoundLocked  ScanOutcome = "locked"  // a meter that took none of the keys
)

// Discovery is one address that a scan has something to say about.
type Discovery struct {
	ID           int64       `json:"id,string,omitempty"`
	Line         LineAddress `json:"line"`
	LinkAddress  uint16      `json:"link_address"`
	PointAddress uint16      `json:"point_address"`
	Finding      ScanOutcome `json:"finding"`
	Serial       string      `json:"serial,omitempty"`
	// Meter is the one on record that the finding is about.
	Meter  string    `json:"meter,omitempty"`
	SeenAt time.Time `json:"seen_at"`

	// Key opened the meter.
	Key *Key `json:"-"`
}
