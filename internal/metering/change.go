package metering

import "time"

// ChangeType says what a change is.
type ChangeType string

// The types of change. The last two tell the reader to discard all that the feed has given of the meter.
const (
	ChangedCurveDay   ChangeType = "curve_day"
	ChangedBilling    ChangeType = "billing"
	ChangedEvent      ChangeType = "event"
	ReadingsWithdrawn ChangeType = "readings_withdrawn"
	MeterPurged       ChangeType = "meter_purged"
)

// Change is one entry of the feed. It replaces any earlier one with the same
// meter, type and key.
type Change struct {
	Type  ChangeType `json:"type"`
	Meter string     `json:"meter"`
	Key   string     `json:"key,omitempty"`
	At    time.Time  `json:"at"`
	// Serial is the serial number of the equipment that gave the data, if it gave one.
	Serial   string    `json:"serial,omitempty"`
	CurveDay *CurveDay `json:"curve_day,omitempty"`
	Billing  *Billing  `json:"billing,omitempty"`
	Event    *Event    `json:"event,omitempty"`
}

// CurveDay is all that is stored of one local day of a curve.
type CurveDay struct {
	Curve
	Day       Date       `json:"day"`
	Complete  bool       `json:"complete"`
	Intervals []Interval `json:"intervals"`
	Units     Channels   `json:"units"`
}

// ChangePage is part of the feed.
type ChangePage struct {
	Page[Change]
	// Cursor is where to go on from. Unlike Next, the last page has it too.
	Cursor string `json:"cursor"`
}
