package metering

import (
	"slices"
	"time"
)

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
	TimeInvalid bool `json:"time_invalid"`
	// Periods are in order of tariff period, so the total comes first.
	Periods []BillingPeriod `json:"periods"`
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
	Absolute  Decimal `json:"absolute"`
	Increment Decimal `json:"increment"`
	Quality   Quality `json:"quality"`
}

// BillingValue is one figure with its quality.
type BillingValue struct {
	Value   Decimal `json:"value"`
	Quality Quality `json:"quality"`
}

// MaxDemand is the highest power of the period, and when it came.
type MaxDemand struct {
	Value       Decimal   `json:"value"`
	Quality     Quality   `json:"quality"`
	Time        time.Time `json:"time,omitzero"`
	TimeInvalid bool      `json:"time_invalid"`
}

// QualityMega is the bit of a billed figure's quality that says it was sent in MWh, Mvarh or MW.
const QualityMega Quality = 0x01

// Total gives the record of all tariff periods together, if it came.
func (b Billing) Total() (total BillingPeriod, found bool) {
	if len(b.Periods) == 0 || b.Periods[0].TariffPeriod != 0 {
		return total, false
	}
	return b.Periods[0], true
}

// Shortfall gives the total less the sum of the tariff periods, for one figure. It is zero if rounding explains the
// difference, or if there is nothing to compare.
func (b Billing) Shortfall(figure func(BillingPeriod) (Decimal, Quality)) Decimal {
	total, found := b.Total()
	if !found || len(b.Periods) == 1 {
		return Decimal{}
	}
	short, quality := figure(total)
	step := short.Step()
	for _, period := range b.Periods[1:] {
		amount, flags := figure(period)
		short, quality = short.Sub(amount), quality|flags
	}
	if quality&QualityInvalid != 0 || short.Abs().Cmp(b.Rounding(step, quality)) <= 0 {
		return Decimal{}
	}
	return short
}

// Rounding is the most by which rounding can make the tariff periods differ from their total. Step is the least that
// the meter counts. If quality says that it counts MWh, the step is a thousand times larger.
func (b Billing) Rounding(step Decimal, quality Quality) Decimal {
	if quality&QualityMega != 0 {
		step = step.Times(1000)
	}
	return step.Times(int64(len(b.Periods)))
}

// ActiveEnergy is the figure that a billing period is checked by.
func ActiveEnergy(p BillingPeriod) (Decimal, Quality) { return p.Active.Increment, p.Active.Quality }

// IsPartOf reports whether b is an incomplete reading of the same billing period as other.
func (b Billing) IsPartOf(other Billing) bool {
	return len(b.Periods) < len(other.Periods) && b.Start.Equal(other.Start) && b.Closed == other.Closed
}

// SameFigures reports whether two readings have the same amounts and qualities. It ignores their times.
func (b Billing) SameFigures(other Billing) bool {
	return slices.EqualFunc(b.Periods, other.Periods, func(one, another BillingPeriod) bool {
		one.MaxDemand.Time, one.MaxDemand.TimeInvalid = another.MaxDemand.Time, another.MaxDemand.TimeInvalid
		return one == another
	})
}
