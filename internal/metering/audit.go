package metering

// AuditCounts says how the meters of a batch of audits came out. They add up to its total.
type AuditCounts struct {
	Match  int `json:"match"`
	Differ int `json:"differ"`
	// NotAudited are those whose command has not succeeded, or not yet.
	NotAudited int `json:"not_audited"`
}

// DifferingMeter is a meter whose tariff an audit found to differ from the template.
type DifferingMeter struct {
	Meter string `json:"meter"`
	// Command is the audit, whose result has the first hours that differ.
	Command        string `json:"command"`
	InUse          bool   `json:"in_use"`
	Hours          int    `json:"hours"`
	HoursDiffering int    `json:"hours_differing"`
}
