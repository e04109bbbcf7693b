package validation

import (
	"slices"
	"strconv"

	"headend/internal/metering"
)

// Closure is a closed billing period, with what is stored of its time.
type Closure struct {
	metering.Billing
	Site metering.Site
	// Direction is the contract's, "import" or "export", if it is known.
	Direction string
	// Curves are the meter's curves of energy, each with the days that the closure touches.
	Curves []metering.CurveReading
	// Earlier are the closure's former readings, oldest first.
	Earlier []metering.Billing
	// Swap is the swap that installed the equipment which gave the closure. It is zero if there was none.
	Swap metering.Swap
	// NoSerial is set if that equipment would not give the serial number that is on record.
	NoSerial bool
}

// Faults gives the closure's faults.
func (c Closure) Faults() []Fault {
	faults := slices.Concat(c.flagFaults(), c.changeFaults(), c.periodFaults())
	foreign := c.swapFaults()
	if c.NoSerial {
		foreign = append(foreign, doubtFault(metering.DoubtNoSerial))
	}
	for _, reading := range c.Curves {
		// A closure that may partly be another site's says nothing about this site's curve.
		if f, faulty := c.sumFault(reading); faulty && foreign == nil {
			f.Period, f.Kind = reading.Curve.Period, reading.Curve.Kind
			faults = append(faults, f)
		}
	}
	faults = append(faults, foreign...)
	for i := range faults {
		faults[i].Contract, faults[i].Range = c.Contract, metering.Range{From: c.Start, To: c.End}
	}
	return faults
}

// RunningFaults is Faults for a billing period that is still running. Its figures keep changing, so it is checked only
// for a swap, over a range that does not change.
func (c Closure) RunningFaults() []Fault {
	faults := c.swapFaults()
	for i := range faults {
		faults[i].Contract, faults[i].Range = c.Contract, metering.Range{From: c.Start, To: c.Swap.InstalledBy().In(c.Start.Location())}
	}
	return faults
}

func (c Closure) swapFaults() []Fault {
	switch {
	case c.Start.IsZero() || !c.Start.Before(c.Swap.InstalledBy()):
		return nil
	case c.Swap.At.IsZero():
		return []Fault{doubtFault(metering.DoubtSwapUndated)}
	}
	return []Fault{doubtFault(metering.DoubtSpansSwap)}
}

func (c Closure) flagFaults() (faults []Fault) {
	var quality metering.Quality
	for _, p := range c.Periods {
		quality |= p.Active.Quality | p.Inductive.Quality | p.Capacitive.Quality
		if f, faulty := c.demandFault(p); faulty {
			f.Cause = "P" + strconv.Itoa(p.TariffPeriod) + " " + f.Cause
			f.describe("in tariff period %d, %s", p.TariffPeriod, f.Translatable)
			faults = append(faults, f)
		}
	}
	if f, faulty := qualityFault(quality); faulty {
		faults = append(faults, f)
	}
	return faults
}

// demandFault compares a tariff period's maximum demand with the contracted power. If none is stated, it goes by the
// meter's own count of excess.
func (c Closure) demandFault(p metering.BillingPeriod) (Fault, bool) {
	switch {
	case p.TariffPeriod == 0:
	case c.Contract == 1 && len(c.Site.ContractedKW) > 0:
		limit := contracted(c.Site, p.TariffPeriod)
		drawn := c.Direction == "" || (c.Direction == "import") == (c.Site.ConsumptionChannel() == metering.ActiveImport)
		return excessFault(p.MaxDemand.Value, limit), drawn && p.MaxDemand.Value.Float() > limit && ClassifyQuality(p.MaxDemand.Quality) != Invalid
	case p.Excess.Value.Sign() > 0 && ClassifyQuality(p.Excess.Quality) != Invalid:
		return newFault(metering.RuleExcessDemand, "", noSize, "the meter counted an excess of %d over its contracted power, with a maximum demand of %d kW",
			p.Excess.Value, p.MaxDemand.Value), true
	}
	return Fault{}, false
}

func (c Closure) periodFaults() []Fault {
	total, found := c.Total()
	switch short := c.Shortfall(metering.ActiveEnergy); {
	case !found:
		return []Fault{newFault(metering.RuleClosureIncomplete, "", noSize, "the closure has no total to check its tariff periods against")}
	case len(c.Periods) == 1:
		return []Fault{newFault(metering.RuleClosureIncomplete, "", noSize, "the closure has a total, and no tariff period")}
	case !short.IsZero():
		return []Fault{newFault(metering.RuleClosureIncomplete, "", noSize,
			"the closure has %d kWh, and its tariff periods add up to %d kWh", total.Active.Increment, total.Active.Increment.Sub(short))}
	}
	return nil
}

func (c Closure) changeFaults() (faults []Fault) {
	for i, earlier := range c.Earlier {
		was, _ := earlier.Total()
		is, _ := c.Total()
		faults = append(faults, newFault(metering.RuleValueChanged, strconv.Itoa(i), noSize,
			"the closure's figures changed between two reads; its active energy was %d kWh, and is %d kWh", was.Active.Increment, is.Active.Increment))
	}
	return faults
}

// sumFault compares the closure's energy with the sum of a curve, once the curve covers the whole closure. An interval
// that the closure cuts in two may count on either side.
func (c Closure) sumFault(reading metering.CurveReading) (Fault, bool) {
	period := reading.Curve.Period
	outer := period.Align(metering.Range{From: c.Start, To: c.End.Add(period.Duration() - 1)})
	touched := metering.EndingIn(reading.Intervals, outer)
	whole, found := c.Total()
	total := whole.Active
	if !found || ClassifyQuality(total.Quality) == Invalid || len(touched) != period.Count(outer) {
		return Fault{}, false
	}
	inside := metering.EndingIn(touched, metering.Range{From: c.Start.Add(period.Duration() - 1), To: c.End})
	var nearest Fault
	for _, channel := range c.channels() {
		least, _ := sumOf(inside, channel, period)
		most, sound := sumOf(touched, channel, period)
		off := least.Sub(total.Increment).Max(total.Increment.Sub(most))
		// The curve's sum, and each tariff period's register, may be one step out.
		if !sound || off.Cmp(c.Rounding(coarserStep(most, total.Increment), total.Quality)) <= 0 {
			return Fault{}, false
		}
		if nearest.size == 0 || off.Float() < nearest.size {
			nearest = newFault(metering.RuleClosureMismatch, "", off, "the closure has %d kWh, and %s adds up to %d kWh in the curve", total.Increment, channel, most)
		}
	}
	return nearest, true
}

func (c Closure) channels() []metering.Channel {
	switch c.Direction {
	case "import":
		return []metering.Channel{metering.ActiveImport}
	case "export":
		return []metering.Channel{metering.ActiveExport}
	}
	return []metering.Channel{metering.ActiveImport, metering.ActiveExport}
}
