package metering

import "time"

// FleetMetrics are the figures to alert on that hold for all nodes.
type FleetMetrics struct {
	Urgent, Routine QueueState
	// Meters are those in service; Faults counts the ones that cannot be read, by cause.
	Meters                    int
	Faults                    map[Code]int
	LinesDown, HaltedRollouts int
	PendingDeliveries         int
	// OldestDelivery is when the oldest pending one was queued, or zero.
	OldestDelivery time.Time
	// Performance is the fleet's latest, if there is one.
	Performance *Performance
}

// QueueState is the unfinished commands of one priority.
type QueueState struct {
	Queued, Running int
	// OldestDue is since when a command has been ready to run, or zero. Those
	// that wait because their meter or line has failed do not count.
	OldestDue time.Time
}
