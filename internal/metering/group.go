package metering

// AllMeters is the group that always exists, and holds every meter.
const AllMeters = "all"

// Group holds the meters that name it, those that match its filter, and those
// of the groups below it.
type Group struct {
	ID     string       `json:"id"`
	Name   string       `json:"name"`
	Parent string       `json:"parent,omitempty"`
	Filter *MeterFilter `json:"filter,omitempty"`
	// Meters counts its members, when one group is asked for.
	Meters *int `json:"meters,omitempty"`
}

// Values of MeterFilter.Fault, besides an error code.
const (
	AnyFault = "any"
	NoFault  = "none"
)

// MeterFilter picks the meters that match all its fields that are set.
type MeterFilter struct {
	// Search is part of an id, a name, a CUPS or a serial number.
	Search   string `json:"q,omitempty"`
	Model    string `json:"model,omitempty"`
	Firmware string `json:"firmware,omitempty"`
	// Line is a line's address or id.
	Line  string `json:"line,omitempty"`
	Fault string `json:"fault,omitempty"`
	// ContactWithin and NoContactFor are counted back from the moment of use.
	ContactWithin Duration `json:"contact_within,omitzero"`
	NoContactFor  Duration `json:"no_contact_for,omitzero"`
	// CompleteBefore picks meters whose last complete day is earlier, or that have none.
	CompleteBefore  Date    `json:"complete_before,omitzero"`
	MinDriftSeconds float64 `json:"min_drift_seconds,omitempty"`
}

// MeterQuery lists meters.
type MeterQuery struct {
	MeterFilter
	Group string
	// Removed lists the deleted meters instead.
	Removed bool
	// Sort is a field's name, after a minus sign for descending order.
	Sort string
}
