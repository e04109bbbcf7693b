package metering

import "time"

// Edit is one line of the log of who changed what. Changes to meters
// themselves are commands, and are in the history.
type Edit struct {
	At    time.Time
	Actor string
	// Action is a verb such as "saved", and Thing a noun such as "meter".
	Action, Thing string
	// Subject is the thing's id.
	Subject string
	// Detail never holds a key.
	Detail string
}
