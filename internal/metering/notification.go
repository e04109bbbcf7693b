package metering

import "time"

// Topic is a kind of notification that a destination can subscribe to.
type Topic string

// The topics.
const (
	CommandEnded Topic = "command_ended"
	BatchEnded   Topic = "batch_ended"
	NewData      Topic = "new_data"
	MeterEvent   Topic = "meter_event"
	MeterSilent  Topic = "meter_silent"
	MeterBack    Topic = "meter_back"
)

// Topics gives every topic.
func Topics() []Topic {
	return []Topic{CommandEnded, BatchEnded, NewData, MeterEvent, MeterSilent, MeterBack}
}

// Notification is one message to one destination.
type Notification struct {
	// ID is its delivery's, and the same at every attempt.
	ID        string           `json:"id"`
	Type      Topic            `json:"type"`
	Timestamp time.Time        `json:"timestamp"`
	Data      NotificationData `json:"data"`
}

// NotificationData has the fields that its topic needs.
type NotificationData struct {
	Meter   string   `json:"meter,omitempty"`
	Command *Command `json:"command,omitempty"`
	Batch   *Batch   `json:"batch,omitempty"`
	// Curves and Billing say where data is new or revised.
	Curves  []CurveRange `json:"curves,omitempty"`
	Billing []BillingRef `json:"billing,omitempty"`
	Event   *Event       `json:"event,omitempty"`
	// Error is why a meter is silent, and LastContact when it last answered.
	Error       *Error    `json:"error,omitempty"`
	LastContact time.Time `json:"last_contact,omitzero"`
	// SilentSince is when a meter that is back was reported as silent.
	SilentSince time.Time `json:"silent_since,omitzero"`
}

// CurveRange is a range of one curve.
type CurveRange struct {
	Curve
	Range
}

// BillingRef names a billing period.
type BillingRef struct {
	Contract int       `json:"contract"`
	Closed   bool      `json:"closed"`
	End      time.Time `json:"end,omitzero"`
}
