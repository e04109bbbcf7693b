package metering

import "time"

// Scope is the meters that a report or a file is about: one meter, one group,
// or with neither, the fleet.
type Scope struct {
	Meter string `json:"meter,omitempty"`
	Group string `json:"group,omitempty"`
}

// Performance says how completely a group's meters had delivered their curves at some moment.
type Performance struct {
	Group     string       `json:"group"`
	At        time.Time    `json:"at"`
	Installed int          `json:"installed"`
	P24       DeliveryRate `json:"p24"`
	P96       DeliveryRate `json:"p96"`
	P30       DeliveryRate `json:"p30"`
	// Custom are the users' own indicators.
	Custom []IndicatorValue `json:"custom"`
}

// Terms count meters over the last Days finished days.
type Terms struct {
	Days int `json:"days" expr:"days"`
	// Ni meters are installed, and N of them delivered a complete day. Npf were unavailable, and Np of those delivered
	// all the same.
	N   int `json:"n" expr:"n"`
	Ni  int `json:"ni" expr:"ni"`
	Npf int `json:"npf" expr:"npf"`
	Np  int `json:"np" expr:"np"`
	// Available is Ni - Npf + Np.
	Available int `json:"available" expr:"available"`
}

// DeliveryRate is one of P24, P96 and P30.
type DeliveryRate struct {
	// Percent is nil when no meter was available.
	Percent *float64 `json:"percent,omitempty"`
	Terms
}

// IndicatorCounts are what a formula can use.
type IndicatorCounts struct {
	Terms
	// NFull are the meters that delivered every day that was due from them.
	NFull int `json:"n_full" expr:"n_full"`
	// CompleteDays and DueDays are summed over the meters.
	CompleteDays int `json:"complete_days" expr:"complete_days"`
	DueDays      int `json:"due_days" expr:"due_days"`
}

// Indicator is a user's formula over the counts of a window.
type Indicator struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Days    int    `json:"days"`
	Formula string `json:"formula"`
	// Error says why a formula that an earlier release took is now refused. It is never stored.
	Error string `json:"error,omitempty"`
}

// IndicatorValue is an Indicator worked out.
type IndicatorValue struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Formula string `json:"formula"`
	// Value is nil when the formula gives no number, as in a division by zero.
	Value *float64 `json:"value,omitempty"`
	// Error says why the formula is refused, and so has no value.
	Error string `json:"error,omitempty"`
	IndicatorCounts
}
