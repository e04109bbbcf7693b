package metering

import (
	"slices"
	"time"
)

// Role is what a caller may do. Each role can do all that the ones before it can.
type Role string

// The roles.
const (
	Viewer   Role = "viewer"   // reads what is stored
	Operator Role = "operator" // also reads meters
	Admin    Role = "admin"    // also writes to them, and manages meters, lines and access
)

var roles = []Role{Viewer, Operator, Admin}

// Includes reports whether r may do all that needed may.
func (r Role) Includes(needed Role) bool {
	rank := slices.Index(roles, r)
	return rank >= 0 && rank >= slices.Index(roles, needed)
}

// The server acts under these names. They are stored, and the panel translates them.
const (
	// FirstStartActor sets up a new installation.
	FirstStartActor = "first start"
	// ScheduleActorPrefix is followed by the id of the schedule that sent a batch.
	ScheduleActorPrefix = "schedule "
)

// Actor is the user or token that makes a request.
type Actor struct {
	Name string
	Role Role
}

// Token is a named credential. Only its hash is stored.
type Token struct {
	Name      string    `json:"name"`
	Role      Role      `json:"role"`
	CreatedAt time.Time `json:"created_at"`
	CreatedBy string    `json:"created_by"`
	RevokedAt time.Time `json:"revoked_at,omitzero"`
	// Secret is given once, when the token is made.
	Secret string `json:"token,omitempty"`
}
