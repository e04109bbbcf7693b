package metering

import "time"

// Event is one entry of a meter's log. Several may share a time, and even
// every other field, so their order matters.
type Event struct {
	// Time is zero when the meter sent none, or an impossible one.
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
	// Record is the log that holds the event.
	Record int `json:"record"`
	// SPA, SPQ and SPI are IEC 102's raw address, qualifier and state.
	SPA int `json:"spa"`
	SPQ int `json:"spq"`
	SPI int `json:"spi"`
	// Code is the meter's own number for the event, in a protocol that has no SPA. Phase is 1 to 3, if it concerns one.
	Code  int `json:"code,omitempty"`
	Phase int `json:"phase,omitempty"`
	// Name is a stable word for programs, such as "supply_lost", or "unknown". Reports pair supply_lost with
	// warm_restart or cold_restart, and phase_lost with phase_restored.
	Name        string `json:"name"`
	Description string `json:"description"`
}
