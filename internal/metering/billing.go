package metering

import "time"

// Contracts is how many contracts a meter keeps; they are numbered from 1.
const Contracts = 3

// Billing is one contract's figures for one billing period.
type Billing struct {
	Contract int `json:"contract"`
	// Closed is false for the period that is still running.
	Closed bool      `json:"closed"`
	Start  time.Time `json:"start,omitzero"`
	End    time.Time `json:"end,omitzero"`
	// TimeInvalid is set when the meter flagged Start or End, or sent an impossible one.
	TimeInvalid bool            `json:"time_invalid"`
	Periods     []BillingPeriod `json:"periods"`
}

// BillingPeriod is one tariff period's share. Amounts are always in kWh, kvarh
// and kW: those that the meter sent in MWh are multiplied out, and their raw
// quality still shows the unit bit.
type BillingPeriod struct {
	// TariffPeriod is 1 to 9, or 0 for the total.
	TariffPeriod int           `json:"tariff_period"`
	Active       BillingEnergy `json:"active"`
	Inductive    BillingEnergy `json:"reactive_inductive"`
	Capacitive   BillingEnergy `json:"reactive_capacitive"`
	Reserve7     BillingValue  `json:"reserve_7"`
	Reserve8     BillingValue  `json:"reserve_8"`
	MaxDemand    MaxDemand     `json:"max_demand"`
	Excess       BillingValue  `json:"excess"`
}

// BillingEnergy is a register at the period's end, and its rise in the period.
type BillingEnergy struct {
	Absolute  int64   `json:"absolute"`
	Increment int64   `json:"increment"`
	Quality   Quality `json:"quality"`
}

// BillingValue is one figure with its quality.
type BillingValue struct {
	Value   int64   `json:"value"`
	Quality Quality `json:"quality"`
}

// MaxDemand is the highest power of the period, and when it came.
type MaxDemand struct {
	Value       int64     `json:"value"`
	Quality     Quality   `json:"quality"`
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
}
