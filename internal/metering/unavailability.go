package metering

import "time"

// UnavailabilityReason is why meters could not deliver.
type UnavailabilityReason string

// The reasons that other systems give.
const (
	PlannedOutage UnavailabilityReason = "planned_outage"
	VoltageDrop   UnavailabilityReason = "voltage_drop"
	CarrierFault  UnavailabilityReason = "carrier_fault"
)

// UnavailabilityInput says which meters could not deliver, when and why.
type UnavailabilityInput struct {
	Meters []string `json:"meters"`
	Groups []string `json:"groups"`
	// Lines are given by address or id, and kept by id.
	Lines []string `json:"lines"`
	// Span has no To while the end is not known.
	Span
	Reason  UnavailabilityReason `json:"reason"`
	Comment string               `json:"comment,omitempty"`
}

// Unavailability is a time in which some meters could not deliver. It justifies their gaps.
type Unavailability struct {
	ID string `json:"id"`
	UnavailabilityInput
	CreatedAt   time.Time `json:"created_at"`
	CreatedBy   string    `json:"created_by"`
	CorrectedAt time.Time `json:"corrected_at,omitzero"`
	CorrectedBy string    `json:"corrected_by,omitempty"`
}

// During gives the time that it lasts for a meter in zone.
func (u UnavailabilityInput) During(zone *time.Location) (Range, error) {
	return u.In(zone, Range{To: time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)})
}
