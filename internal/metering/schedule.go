package metering

import "time"

// ScheduleInput says when to send what to whom.
type ScheduleInput struct {
	// Cron repeats, in TimeZone; At fires once. One of them is set.
	Cron     string    `json:"cron,omitempty"`
	At       time.Time `json:"at,omitzero"`
	TimeZone string    `json:"time_zone"`
	// FollowMeterZone makes a meter west of TimeZone wait for the same wall time.
	FollowMeterZone bool `json:"follow_meter_zone"`
	// One of Meter, Group and Line is set; a line takes a scan.
	Meter   string  `json:"meter,omitempty"`
	Group   string  `json:"group,omitempty"`
	Line    string  `json:"line,omitempty"`
	Command Request `json:"command"`
	// Window is the time over which the lines are started.
	Window Duration `json:"window,omitzero"`
	Paused bool     `json:"paused"`
}

// Schedule sends a command at set times.
type Schedule struct {
	ID string `json:"id"`
	ScheduleInput
	SavedBy string    `json:"saved_by"`
	NextRun time.Time `json:"next_run,omitzero"`
	LastRun time.Time `json:"last_run,omitzero"`
	// LastBatch, or LastCommand for a scan, is what the last run made.
	LastBatch   string `json:"last_batch,omitempty"`
	LastCommand string `json:"last_command,omitempty"`

	SecretParams []byte `json:"-"`
}

// CheckedRequest gives what the schedule sends. It was checked when the schedule was saved.
func (s Schedule) CheckedRequest() CheckedRequest {
	return CheckedRequest{Type: s.Command.Type, Params: s.Command.Params, SecretParams: s.SecretParams}
}
