package metering

import (
	"encoding/json"
	"time"
)

// Status is where a command is in its life.
type Status string

// The statuses. All but the first two are final.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Succeeded Status = "succeeded"
	Failed    Status = "failed"
	Expired   Status = "expired"
	Cancelled Status = "cancelled"
)

// Ended reports whether the status is final.
func (s Status) Ended() bool { return s != Queued && s != Running }

// Request is a command as a user asks for it.
type Request struct {
	Type           string          `json:"type"`
	Params         json.RawMessage `json:"params,omitempty"`
	TimeoutSeconds int             `json:"timeout_seconds,omitempty"`
	NotBefore      time.Time       `json:"not_before,omitzero"`
}

// CheckedRequest is a request that has been checked: what commands, batches and
// schedules have in common.
type CheckedRequest struct {
	Type string `json:"type"`
	// Params can be shown: any key in them is masked.
	Params json.RawMessage `json:"params"`
	// SecretParams are the true parameters, when they hold keys.
	SecretParams json.RawMessage `json:"-"`
}

// TrueParams gives the parameters with their keys.
func (r CheckedRequest) TrueParams() json.RawMessage {
	if len(r.SecretParams) > 0 {
		return r.SecretParams
	}
	return r.Params
}

// Command is one thing asked of one meter, with a deadline. A scan is asked of
// a line, and has no meter.
type Command struct {
	ID     string `json:"id"`
	Meter  string `json:"meter,omitempty"`
	LineID int64  `json:"line_id,string"`
	Batch  string `json:"batch,omitempty"`
	CheckedRequest
	Urgent      bool      `json:"urgent"`
	Status      Status    `json:"status"`
	Attempts    int       `json:"attempts"`
	RequestedBy string    `json:"requested_by"`
	CreatedAt   time.Time `json:"created_at"`
	// NotBefore is when the command may start, and its time limit begins.
	NotBefore time.Time `json:"not_before"`
	Deadline  time.Time `json:"deadline"`
	StartedAt time.Time `json:"started_at,omitzero"`
	EndedAt   time.Time `json:"ended_at,omitzero"`
	// Result grows as steps are stored, so an unfinished command may have one.
	Result json.RawMessage `json:"result,omitempty"`
	// Error is the cause of the last attempt's failure.
	Error *Error `json:"error,omitempty"`

	// AsOf is the moment from which "yesterday" and other default ranges are counted.
	AsOf time.Time `json:"-"`
	// Failures counts the consecutive attempts that made no progress.
	Failures int `json:"-"`
}

// RoutineTimeout is the usual time limit of a command that nobody is waiting for.
const RoutineTimeout = 6 * time.Hour

// RoutineCommands gives a queued command to a meter for each request, in the name of the user by.
func RoutineCommands(meter Meter, requests []CheckedRequest, by string, now time.Time) (commands []Command) {
	for _, request := range requests {
		commands = append(commands, Command{
			Meter: meter.ID, LineID: meter.LineID, CheckedRequest: request, Status: Queued, RequestedBy: by,
			CreatedAt: now, NotBefore: now, AsOf: now, Deadline: now.Add(RoutineTimeout),
		})
	}
	return commands
}

// CommandFilter picks from the history. A field that is zero matches any.
type CommandFilter struct {
	Meter, Batch, Type, RequestedBy string
	Status                          Status
	ErrorCode                       Code
	// OmitDiffering leaves out the audits that found a difference.
	OmitDiffering bool
	// Created holds the moment of acceptance.
	Created Range
}

// Attempt is the trace of one attempt at a command. A command that paused for an urgent one has a trace for each part.
type Attempt struct {
	Attempt int          `json:"attempt"`
	Entries []TraceEntry `json:"entries"`
	// Omitted counts the entries cut from the middle of a long trace.
	Omitted int    `json:"omitted"`
	Error   *Error `json:"error,omitempty"`
}

// LongestWait caps the back-off, so that a command gets about a dozen tries
// whatever its time limit.
func (c Command) LongestWait() time.Duration {
	const tries, shortest = 12, 250 * time.Millisecond
	return max(shortest, c.Deadline.Sub(c.NotBefore)/tries)
}

// EndedUnanswered reports whether the command gave up because its meter or its line never answered. One failed attempt
// is not enough, since lines drop calls.
func (c Command) EndedUnanswered() bool {
	return (c.Status == Expired || c.Status == Failed) && c.Error != nil && (c.Error.Code == CodeNoAnswer || c.Error.Code == CodeNoConnection)
}

// PostponedTo moves a command that should already have started to now, so that it still gets its whole time limit.
func (c Command) PostponedTo(now time.Time) Command {
	if late := now.Sub(c.NotBefore); late > 0 {
		c.NotBefore, c.Deadline = c.NotBefore.Add(late), c.Deadline.Add(late)
	}
	return c
}
