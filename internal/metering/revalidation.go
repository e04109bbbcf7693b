package metering

import "time"

// RevalidationInput asks for validation to be run again over what is stored.
type RevalidationInput struct {
	Scope
	Span
	// Reread also reads the stored days from the meters again, which shows what stored values alone cannot.
	Reread bool `json:"reread"`
}

// Revalidation is such a run. It goes through its meters one by one.
type Revalidation struct {
	ID string `json:"id"`
	RevalidationInput
	RequestedBy string    `json:"requested_by"`
	CreatedAt   time.Time `json:"created_at"`
	Done        bool      `json:"done"`
	EndedAt     time.Time `json:"ended_at,omitzero"`
	RevalidationCounts
	// Error is why it stopped early.
	Error *Error `json:"error,omitempty"`
}

// RevalidationCounts say what has been checked, and what came of it.
type RevalidationCounts struct {
	Meters   int `json:"meters"`
	Days     int `json:"days"`
	Closures int `json:"closures"`
	// Found counts the findings that were opened, and Resolved those that no longer hold.
	Found    int `json:"found"`
	Resolved int `json:"resolved"`
}

// Plus adds two counts.
func (c RevalidationCounts) Plus(more RevalidationCounts) RevalidationCounts {
	return RevalidationCounts{c.Meters + more.Meters, c.Days + more.Days, c.Closures + more.Closures, c.Found + more.Found, c.Resolved + more.Resolved}
}
