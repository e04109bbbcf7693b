package metering

// LineUsage adds up a line's calls over a range.
type LineUsage struct {
	LineID  int64    `json:"line_id,string"`
	Address string   `json:"address"`
	Kind    LineKind `json:"kind"`
	Calls   int      `json:"calls"`
	// Failures counts the calls that ended with any error. NotConnected counts those of them that could not be made,
	// or were cut.
	Failures     int     `json:"failures"`
	NotConnected int     `json:"not_connected"`
	Minutes      float64 `json:"minutes"`
	// StartedMinutes rounds each call that carried bytes up to a whole minute.
	StartedMinutes int   `json:"started_minutes"`
	BytesSent      int64 `json:"bytes_sent"`
	BytesReceived  int64 `json:"bytes_received"`
}
