package validation

import (
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

const (
	quarter = metering.Period(15)
	hour    = metering.Period(60)
	// quartersTolerance is what rounding five values to the meter's step can add up to.
	quartersTolerance = 2
)

// Day is all that is stored of one local day of a meter.
type Day struct {
	metering.Range
	Site   metering.Site
	Curves []metering.CurveReading
	// DayBefore has the previous day's last registers, and those of its curves of energy that have gaps.
	DayBefore []metering.CurveReading
	// Swaps and ClockFaults are the meter's, of any day.
	Swaps       metering.Swaps
	ClockFaults []metering.ClockFault
	// Changes are the earlier values that later reads replaced.
	Changes []Change
	// DemandPeriod is the period of the curve that is compared with the contracted power.
	DemandPeriod metering.Period
	// Tariff is contract I, if it is known.
	Tariff *metering.Tariff
}

// Change holds some intervals as they were before a later read gave other values.
type Change struct {
	ID int64
	metering.CurveReading
}

// Faults gives the day's faults, each curve's in order of time.
func (d Day) Faults() (faults []Fault) {
	for _, reading := range d.Curves {
		faults = slices.Concat(faults, valueFaults(reading), doubtFaults(reading), d.clockFaults(reading))
	}
	return slices.Concat(faults, d.demandFaults(), d.curveFaults(), d.registerFaults(), d.lumpFaults(), d.changeFaults())
}

func (d Day) intervals(curve metering.Curve) []metering.Interval { return intervalsOf(d.Curves, curve) }

func intervalsOf(readings []metering.CurveReading, curve metering.Curve) []metering.Interval {
	for _, reading := range readings {
		if reading.Curve == curve {
			return reading.Intervals
		}
	}
	return nil
}

func energy(period metering.Period) metering.Curve {
	return metering.Curve{Period: period, Kind: metering.Increment}
}

func (f Fault) in(curve metering.Curve, end time.Time) Fault {
	f.Period, f.Kind, f.Range = curve.Period, curve.Kind, curve.Period.Span(end)
	return f
}

// noSize is for a fault that is no worse than another of its kind.
var noSize metering.Decimal

func newFault(rule metering.Rule, cause string, size metering.Decimal, format string, args ...any) Fault {
	f := Fault{metering.Finding{Rule: rule, Cause: cause}, size.Abs().Float()}
	f.describe(format, args...)
	return f
}

// describe sets the fault's message, in English and as an id.
func (f *Fault) describe(format string, args ...any) {
	f.Translatable = metering.Messagef(format, args...)
	f.Message = f.Translatable.String()
}

// valueFaults checks each amount of energy and its quality. It skips the reserve channels, which sound meters flag as
// invalid.
func valueFaults(reading metering.CurveReading) (faults []Fault) {
	curve := reading.Curve
	// registers has the last valid reading of each channel, in a curve of them.
	registers := map[metering.Channel]metering.Decimal{}
	for i := range reading.Intervals {
		interval := &reading.Intervals[i]
		var quality metering.Quality
		for channel, value := range interval.Energies() {
			if quality |= value.Quality; value.Quality&metering.QualityInvalid != 0 {
				continue
			}
			if f, faulty := amountFault(curve, channel, value, registers[channel]); faulty {
				faults = append(faults, f.in(curve, interval.End))
			}
			if curve.Kind == metering.Absolute {
				registers[channel] = value.Amount
			}
		}
		if f, faulty := qualityFault(quality); faulty {
			faults = append(faults, f.in(curve, interval.End))
		}
	}
	return faults
}

func amountFault(curve metering.Curve, channel metering.Channel, value metering.Value, before metering.Decimal) (Fault, bool) {
	switch amount := value.Amount; {
	case amount.Sign() < 0:
		return newFault(metering.RuleNegativeValue, channel.String(), amount, "%s is %d", channel, amount), true
	case curve.Kind == metering.Increment && beyondCeiling(amount, curve.Period):
		return newFault(metering.RuleImpossibleValue, channel.String(), amount, "%s is %d, a mean power of over 2 GW", channel, amount), true
	case curve.Kind == metering.Absolute && amount.Cmp(before) < 0 && value.Quality&metering.QualityOverflow == 0:
		return newFault(metering.RuleImpossibleValue, channel.String(), before.Sub(amount), "the register of %s fell from %d to %d", channel, before, amount), true
	}
	return Fault{}, false
}

func (d Day) demandFaults() (faults []Fault) {
	if len(d.Site.ContractedKW) == 0 {
		return nil
	}
	curve, lowest := energy(d.DemandPeriod), slices.Min(d.Site.ContractedKW)
	for _, interval := range d.intervals(curve) {
		value, _ := interval.Get(d.Site.ConsumptionChannel())
		// Up to one step may have been carried over from the interval before.
		least := value.Amount.Sub(value.Amount.Step()).Times(int64(hour / curve.Period)).Float()
		if least < lowest || ClassifyValue(value, curve.Period) == Invalid {
			continue
		}
		period := 0
		if d.Tariff != nil {
			period, _ = tariff.Period(*d.Tariff, curve.Period.Add(interval.End, -1))
		}
		if limit := contracted(d.Site, period); least >= limit {
			faults = append(faults, excessFault(value.Amount.Times(int64(hour/curve.Period)), limit).in(curve, interval.End))
		}
	}
	return faults
}

// contracted gives a tariff period's power, or when that is not known, the highest.
func contracted(site metering.Site, period int) float64 {
	if period < 1 || period > len(site.ContractedKW) {
		return slices.Max(site.ContractedKW)
	}
	return site.ContractedKW[period-1]
}

func excessFault(kw metering.Decimal, limit float64) Fault {
	text := strconv.FormatFloat(limit, 'f', -1, 64)
	return newFault(metering.RuleExcessDemand, text, kw, "a demand of %d kW is above the contracted %s kW", kw, text)
}

func (d Day) changeFaults() (faults []Fault) {
	for _, change := range d.Changes {
		current := d.intervals(change.Curve)
		for _, old := range change.Intervals {
			if i := slices.IndexFunc(current, func(now metering.Interval) bool { return now.End.Equal(old.End) }); i >= 0 {
				words, size := differences(old, current[i])
				faults = append(faults, newFault(metering.RuleValueChanged, strconv.FormatInt(change.ID, 10), size, "%s", words).in(change.Curve, old.End))
			}
		}
	}
	return faults
}

func differences(old, now metering.Interval) (words metering.Message, size metering.Decimal) {
	var parts []metering.Message
	for channel, was := range old.Values() {
		switch is, sent := now.Get(channel); {
		case sent && is.Amount.Cmp(was.Amount) != 0:
			parts, size = append(parts, metering.Messagef("%s changed from %d to %d", channel, was.Amount, is.Amount)), size.Max(is.Amount.Sub(was.Amount).Abs())
		case sent && is.Quality != was.Quality:
			parts = append(parts, metering.Messagef("the quality of %s changed from %d to %d", channel, was.Quality, is.Quality))
		}
	}
	if len(parts) == 0 {
		parts = append(parts, metering.Messagef("a later read gave other values, and a still later one these again"))
	}
	return metering.JoinMessages(parts, "; "), size.Add(metering.Whole(1))
}
