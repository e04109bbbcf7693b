package metering

import "time"

// Rule names one check of validation.
type Rule string

// The rules.
const (
	RuleInvalidQuality   Rule = "invalid_quality"
	RuleDoubtfulQuality  Rule = "doubtful_quality"
	RuleNegativeValue    Rule = "negative_value"
	RuleImpossibleValue  Rule = "impossible_value"
	RuleExcessDemand     Rule = "excess_demand"
	RuleValueChanged     Rule = "value_changed"
	RuleQuartersMismatch Rule = "quarters_mismatch"
	RuleClosureMismatch  Rule = "closure_mismatch"

	RuleClosureIncomplete Rule = "closure_incomplete"
	RuleRegisterMismatch  Rule = "register_mismatch"
	RuleIrregularPeriod   Rule = "irregular_period"
	RulePartialReading    Rule = "partial_reading"
	RuleSummerTime        Rule = "summer_time"
	RuleClockDrift        Rule = "clock_drift"
	RuleSwapUndated       Rule = "swap_undated"
	RuleOtherEquipment    Rule = "other_equipment"
)

// Rules lists them all.
var Rules = []Rule{
	RuleInvalidQuality, RuleDoubtfulQuality, RuleNegativeValue, RuleImpossibleValue, RuleExcessDemand, RuleValueChanged,
	RuleQuartersMismatch, RuleClosureMismatch, RuleClosureIncomplete, RuleRegisterMismatch, RuleIrregularPeriod,
	RulePartialReading, RuleSummerTime, RuleClockDrift, RuleSwapUndated, RuleOtherEquipment,
}

// The states of a ValidationFinding. A resolved one no longer holds for the stored data.
const (
	FindingOpen     = "open"
	FindingAccepted = "accepted"
	FindingResolved = "resolved"
)

// Finding is a run of intervals, or a billing closure, that breaks a rule.
type Finding struct {
	ID    int64  `json:"id,string"`
	Meter string `json:"meter"`
	Rule  Rule   `json:"rule"`
	// Period and Kind name its curve, and Contract its closure's.
	Period   Period `json:"period,omitempty"`
	Kind     Kind   `json:"kind,omitempty"`
	Contract int    `json:"contract,omitempty"`
	Range
	Message    string    `json:"message"`
	Status     string    `json:"status"`
	FoundAt    time.Time `json:"found_at"`
	ResolvedAt time.Time `json:"resolved_at,omitzero"`
	AcceptedAt time.Time `json:"accepted_at,omitzero"`
	AcceptedBy string    `json:"accepted_by,omitempty"`
	Comment    string    `json:"comment,omitempty"`
	// Translatable is Message as an id and arguments, for the panel.
	Translatable Message `json:"-"`
	// Cause tells a fault that is found again from another in the same intervals.
	Cause string `json:"-"`
}

// FindingFilter picks the findings that match all its fields that are set.
type FindingFilter struct {
	Scope
	Rule   Rule
	Status string
}
