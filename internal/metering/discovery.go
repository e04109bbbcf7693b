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

// Discovery is what a scan found at one address.
type Discovery struct {
	ID           int64       `json:"id,string,omitempty"`
	Line         LineAddress `json:"line"`
	LinkAddress  uint16      `json:"link_address"`
	PointAddress uint16      `json:"point_address"`
	Finding      ScanOutcome `json:"finding"`
	Serial       string      `json:"serial,omitempty"`
	// Meter is the id of the meter on record that the outcome concerns, if there is one.
	Meter  string    `json:"meter,omitempty"`
	SeenAt time.Time `json:"seen_at"`

	// Key is the read key that opened the meter.
	Key *Key `json:"-"`
}
