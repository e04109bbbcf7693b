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
	// SPA, SPQ and SPI are the raw address, qualifier and state.
	SPA int `json:"spa"`
	SPQ int `json:"spq"`
	SPI int `json:"spi"`
	// Name is a stable word for programs, such as "supply_lost", or "unknown".
	Name        string `json:"name"`
	Description string `json:"description"`
}
