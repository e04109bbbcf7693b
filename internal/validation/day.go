package validation

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

const (
	quarter = metering.Period(15)
	hour    = metering.Period(60)
	// quartersTolerance is what rounding five values to whole units can add up to.
	quartersTolerance = 2
)

// Day is all that is stored of one local day of a meter.
type Day struct {
	metering.Range
	Site   metering.Site
	Curves []metering.CurveReading
	// DayBefore has that day's closing registers, and its curves of energy that have gaps.
	DayBefore []metering.CurveReading
	// Swaps and ClockFaults are the meter's, of any day.
	Swaps       metering.Swaps
	ClockFaults []metering.ClockFault
	// Changes are the values that later reads have replaced.
	Changes []Change
	// DemandPeriod is the curve that is held to the contracted power.
	DemandPeriod metering.Period
	// Tariff is contract I, if it is known.
	Tariff *metering.Tariff
}

// Change is some intervals as they were before one read contradicted them.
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

func newFault(rule metering.Rule, cause string, size int64, format string, args ...any) Fault {
	return Fault{metering.Finding{Rule: rule, Cause: cause, Message: fmt.Sprintf(format, args...)}, size}
}

// valueFaults passes over the reserve channels, which sound meters flag as invalid.
func valueFaults(reading metering.CurveReading) (faults []Fault) {
	curve := reading.Curve
	var before [metering.ChannelCount]int64
	for i := range reading.Intervals {
		interval := &reading.Intervals[i]
		var quality metering.Quality
		for channel := range metering.Reserve7 {
			value, sent := interval.Get(channel)
			if quality |= value.Quality; !sent || value.Quality&metering.QualityInvalid != 0 {
				continue
			}
			if f, faulty := amountFault(curve, channel, value, before[channel]); faulty {
				faults = append(faults, f.in(curve, interval.End))
			}
			before[channel] = value.Amount
		}
		if f, faulty := qualityFault(quality); faulty {
			faults = append(faults, f.in(curve, interval.End))
		}
	}
	return faults
}

func amountFault(curve metering.Curve, channel metering.Channel, value metering.Value, before int64) (Fault, bool) {
	switch amount := value.Amount; {
	case amount < 0:
		return newFault(metering.RuleNegativeValue, channel.String(), -amount, "%s is %d", channel, amount), true
	case curve.Kind == metering.Increment && beyondCeiling(amount, curve.Period):
		return newFault(metering.RuleImpossibleValue, channel.String(), amount, "%s is %d, a mean power of over 2 GW", channel, amount), true
	case curve.Kind == metering.Absolute && amount < before && value.Quality&metering.QualityOverflow == 0:
		return newFault(metering.RuleImpossibleValue, channel.String(), before-amount, "the register of %s fell from %d to %d", channel, before, amount), true
	}
	return Fault{}, false
}

func (d Day) demandFaults() (faults []Fault) {
	if len(d.Site.ContractedKW) == 0 {
		return nil
	}
	curve, lowest := energy(d.DemandPeriod), slices.Min(d.Site.ContractedKW)
	for _, interval := range d.intervals(curve) {
		value, _ := interval.Get(d.Site.Drawn())
		// Up to one unit may have been carried over from the interval before.
		least := float64((value.Amount - 1) * int64(hour/curve.Period))
		if least < lowest || ClassifyValue(value, curve.Period) == Invalid {
			continue
		}
		period := 0
		if d.Tariff != nil {
			period, _ = tariff.Period(*d.Tariff, curve.Period.Add(interval.End, -1))
		}
		if limit := contracted(d.Site, period); least >= limit {
			faults = append(faults, excessFault(value.Amount*int64(hour/curve.Period), limit).in(curve, interval.End))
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

func excessFault(kw int64, limit float64) Fault {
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

func differences(old, now metering.Interval) (words string, size int64) {
	var parts []string
	for channel, was := range old.Values() {
		switch is, sent := now.Get(channel); {
		case sent && is.Amount != was.Amount:
			parts, size = append(parts, fmt.Sprintf("%s changed from %d to %d", channel, was.Amount, is.Amount)), max(size, is.Amount-was.Amount, was.Amount-is.Amount)
		case sent && is.Quality != was.Quality:
			parts = append(parts, fmt.Sprintf("the quality of %s changed from %d to %d", channel, was.Quality, is.Quality))
		}
	}
	if len(parts) == 0 {
		parts = []string{"a later read gave other values, and a still later one these again"}
	}
	return strings.Join(parts, "; "), size + 1
}
