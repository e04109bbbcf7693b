package metering

import "time"

// Call is one connection on a line, or one try at making it.
type Call struct {
	ID              int64     `json:"id,string"`
	LineID          int64     `json:"line_id,string"`
	Node            string    `json:"node,omitempty"`
	StartedAt       time.Time `json:"started_at"`
	DurationSeconds float64   `json:"duration_seconds"`
	BytesSent       int       `json:"bytes_sent"`
	BytesReceived   int       `json:"bytes_received"`
	// Exchanges counts the frames that were sent, and Retries counts those that were repeats.
	Exchanges int `json:"exchanges"`
	Retries   int `json:"retries"`
	Commands  int `json:"commands"`
	// Outcome is "ok", or the code of the call's last failure, which is in Error.
	Outcome string `json:"outcome"`
	Error   *Error `json:"error,omitempty"`
}
