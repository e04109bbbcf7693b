package metering

// SaveReport says what saving meters did, or would do. Its lists are bounded, and its totals are complete.
type SaveReport struct {
	// Created includes the deleted meters that are brought back.
	Created   int `json:"created"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
	// Withdrawn is what corrected time zones turn into revisions.
	Withdrawn WithdrawnTotal `json:"withdrawn"`
	// Fields has each field that changes in some meter.
	Fields []FieldTotal `json:"fields"`
	// Changes are the meters on record that change, with those that lose readings first.
	Changes        []ChangedMeter `json:"changes"`
	ChangesOmitted int            `json:"changes_omitted"`
	// Lines are those whose options change, for the meters that the save does not name too.
	Lines        []ChangedLine `json:"lines"`
	LinesOmitted int           `json:"lines_omitted"`
}

// StoredReadings counts a meter's stored readings.
type StoredReadings struct {
	// Days counts a meter's local day once, however many curves it has.
	Days           int `json:"days"`
	BillingPeriods int `json:"billing_periods"`
	Events         int `json:"events"`
}

// WithdrawnTotal adds up the readings that some meters lose.
type WithdrawnTotal struct {
	Meters int `json:"meters"`
	StoredReadings
	// Digest is a hash of which meters lose how much. A user who confirms a save confirms exactly that loss.
	Digest string `json:"-"`
}

// FieldTotal counts the meters in which a field changes.
type FieldTotal struct {
	Field  string `json:"field"`
	Meters int    `json:"meters"`
}

// ChangedMeter describes what a save changes in one meter that was on record.
type ChangedMeter struct {
	ID string `json:"id"`
	// Restored says that it had been deleted, and is brought back.
	Restored  bool            `json:"restored"`
	Fields    []FieldChange   `json:"fields"`
	Withdrawn *StoredReadings `json:"withdrawn,omitempty"`
}

// ChangedLine is a line's address and options before and after a save.
type ChangedLine struct {
	Old string `json:"old"`
	New string `json:"new"`
	// Meters counts all that are on the line after the save.
	Meters int `json:"meters"`
}

// DeletionPreview says what deleting a meter would destroy.
type DeletionPreview struct {
	Destroyed StoredReadings `json:"destroyed"`
	// Revisions counts the earlier versions of curve days, billing periods and events that would go too.
	Revisions int `json:"revisions"`
}
