package metering

import "time"

// Edit is one entry in the log of who changed what. Writes to the meters themselves are commands, so they are in the
// history instead.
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
