package metering

import (
	"encoding/json"
	"time"
)

// Readings are what one exchange with a meter, or one file, has given. They are stored together or not at all.
type Readings struct {
	// Contact is set if the meter accepted its key.
	Contact   *Contact
	Curves    []CurveReading
	Billing   []Billing
	Events    []Event
	Snapshots []Snapshot
	Clock     *Clock
	Device    *Device
	// ClockBefore is the clock as it was before the step set it.
	ClockBefore *Clock
	// CollectionState, if set, replaces the meter's.
	CollectionState *CollectionState
	// Access is set when the meter's addresses or keys are changing.
	Access *AccessUpdate
	// Scanned are the addresses that a scan tried. Discoveries replace any earlier ones at those addresses.
	Scanned     []ScannedAddress
	Discoveries []Discovery
}

// ScannedAddress is an address that a scan tried.
type ScannedAddress struct {
	LinkAddress, PointAddress uint16
}

// Contact is what the head-end learnt by opening a meter.
type Contact struct {
	// Serial is empty when the meter would not give it.
	Serial string
	// WrongSerial says that Serial is not the one on record.
	WrongSerial bool
	Notes       json.RawMessage
	// Seen is what is now known of the meter's summer time.
	Seen SeenHabit
}

// CurveReading is sorted intervals of one curve.
type CurveReading struct {
	Curve     Curve
	Intervals []Interval
	Doubts    Doubts
}

// zone is that of the reading's times.
func (r CurveReading) zone() *time.Location {
	switch {
	case len(r.Intervals) > 0:
		return r.Intervals[0].End.Location()
	case len(r.Doubts) > 0:
		return r.Doubts[0].To.Location()
	}
	return time.UTC
}

// SnapshotKind names a reading that describes the moment it was taken.
type SnapshotKind string

// The kinds of snapshot.
const (
	SnapshotIdentity      SnapshotKind = "identity"
	SnapshotClock         SnapshotKind = "clock"
	SnapshotInstant       SnapshotKind = "instant"
	SnapshotConfiguration SnapshotKind = "configuration"
	SnapshotTariff        SnapshotKind = "tariff"
)

// Snapshot is such a reading: the result of the command that took it.
type Snapshot struct {
	Kind   SnapshotKind    `json:"-"`
	ReadAt time.Time       `json:"read_at"`
	Serial string          `json:"serial,omitempty"`
	Data   json.RawMessage `json:"data"`
}

// CollectionState records, for each part of a collection, what need not be asked of the meter again.
type CollectionState struct {
	// Settled are the ranges for which the meter has given all that it has.
	Settled map[string]Ranges `json:"settled"`
	// SkipUntil holds parts that the meter refused, or that seldom change.
	SkipUntil map[string]time.Time `json:"skip_until"`
	// Retries are the settled ranges for which the meter had nothing, and which will be asked for again. It is nil in
	// what format 5 stored, which never asked twice.
	Retries map[string][]GapRetry `json:"retries"`
}

// GapRetry is a range that is to be asked for again.
type GapRetry struct {
	Range
	// Tries counts the times that the meter had nothing for it.
	Tries int `json:"tries"`
	// After is when to ask again. It is zero once the range has been tried often enough.
	After time.Time `json:"after,omitzero"`
}

// Revision holds stored intervals as they were before a later reading or a correction replaced them.
type Revision struct {
	Curve
	// Reason is "value_changed", "meter_swapped", "before_swap", "time_corrected" or "zone_changed".
	Reason     string     `json:"reason"`
	Serial     string     `json:"serial,omitempty"`
	TimeZone   string     `json:"time_zone"`
	ArrivedAt  time.Time  `json:"arrived_at"`
	ReplacedAt time.Time  `json:"replaced_at"`
	Intervals  []Interval `json:"intervals"`
	Units      Channels   `json:"units"`
}

// Provenance says where and when a stored record came from.
type Provenance struct {
	Serial    string    `json:"serial,omitempty"`
	ArrivedAt time.Time `json:"arrived_at"`
	// ReplacedAt is set once a later reading, or a corrected zone, has superseded it.
	ReplacedAt time.Time `json:"replaced_at,omitzero"`
}

// StoredBilling is a billing period as the store has it.
type StoredBilling struct {
	Billing
	Provenance
}

// StoredEvent is an event as the store has it.
type StoredEvent struct {
	Event
	Provenance
}

// RecordFilter picks stored billing periods by their end, or events by their time.
type RecordFilter struct {
	Range Range
	// Number is a contract or an event record; zero matches any.
	Number int
	// Replaced lists the superseded records instead.
	Replaced bool
}

// DayStretch is the days of a curve that were taken out of use, or are to be read
// again. With no curve, it is those of billing and events.
type DayStretch struct {
	Curve       Curve
	First, Last Date
}
