package metering

import (
	"hash/fnv"
	"strconv"
	"time"
)

// Batch is the commands made by sending one request to a group.
type Batch struct {
	ID string `json:"id"`
	// Group is the group that the batch was sent to. Meter is set instead if a schedule sent it to one meter.
	Group string `json:"group,omitempty"`
	Meter string `json:"meter,omitempty"`
	// Schedule is the schedule that made the batch. RetryOf is the batch whose failures it repeats.
	Schedule string `json:"schedule,omitempty"`
	RetryOf  string `json:"retry_of,omitempty"`
	CheckedRequest
	TimeoutSeconds int            `json:"timeout_seconds"`
	RequestedBy    string         `json:"requested_by"`
	CreatedAt      time.Time      `json:"created_at"`
	NotBefore      time.Time      `json:"not_before"`
	Window         Duration       `json:"window,omitzero"`
	Total          int            `json:"total"`
	Counts         map[Status]int `json:"counts"`
	Done           bool           `json:"done"`
	// Rollout is set when the batch programs meters.
	Rollout *Rollout `json:"rollout,omitempty"`
	// Audit is set when the batch audits tariffs.
	Audit *AuditCounts `json:"audit,omitempty"`

	// LocalTo, if set, names the zone in which AsOf was meant as a wall time. A meter further west then waits until
	// its own clock shows that time.
	LocalTo string    `json:"-"`
	AsOf    time.Time `json:"-"`
}

// CommandFor gives the batch's command for one meter. The window is spread
// over lines, not meters, so that one call serves all the meters on a line.
func (b Batch) CommandFor(meter string, lineID int64, zone *time.Location) Command {
	var wait time.Duration
	if b.LocalTo != "" {
		home := MustZone(b.LocalTo)
		_, homeOffset := b.AsOf.In(home).Zone()
		_, offset := b.AsOf.In(zone).Zone()
		wait = max(0, time.Duration(homeOffset-offset)*time.Second)
	}
	start := Later(b.NotBefore, b.AsOf.Add(wait))
	if slots := uint64(time.Duration(b.Window).Milliseconds()); slots > 0 {
		hash := fnv.New64a()
		hash.Write([]byte(strconv.FormatInt(lineID, 10) + b.ID))
		start = start.Add(time.Duration(hash.Sum64()%slots) * time.Millisecond)
	}
	return Command{
		Meter: meter, LineID: lineID, Batch: b.ID, CheckedRequest: b.CheckedRequest, Status: Queued,
		RequestedBy: b.RequestedBy, CreatedAt: b.CreatedAt, AsOf: b.AsOf.Add(wait),
		NotBefore: start, Deadline: start.Add(time.Duration(b.TimeoutSeconds) * time.Second),
	}
}
