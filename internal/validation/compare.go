package validation

import (
	"fmt"
	"slices"

	"headend/internal/metering"
)

// coarserStep is the step of whichever amount has fewer decimals.
func coarserStep(a, b metering.Decimal) metering.Decimal { return a.Step().Max(b.Step()) }

// withinRounding reports whether some parts exceed or miss their whole by no more than rounding each can explain.
func withinRounding(off, sum, whole metering.Decimal, parts int) bool {
	return off.Cmp(coarserStep(sum, whole).Times(max(quartersTolerance, int64(parts+1)/2))) <= 0
}

// curveFaults compares each load curve with each finer one.
func (d Day) curveFaults() (faults []Fault) {
	for _, coarse := range d.Curves {
		for _, fine := range d.Curves {
			if coarse.Curve.IsLoadCurve() && fine.Curve.IsLoadCurve() && fine.Curve.Period < coarse.Curve.Period {
				faults = append(faults, mismatches(coarse, fine)...)
			}
		}
	}
	return faults
}

// mismatches compares each interval of a curve with its parts in a finer one. Parts that already exceed their whole
// are a mismatch, even if some are missing.
func mismatches(coarse, fine metering.CurveReading) (faults []Fault) {
	count, rest := int(coarse.Curve.Period/fine.Curve.Period), fine.Intervals
	for _, whole := range coarse.Intervals {
		span := coarse.Curve.Period.Span(whole.End)
		for len(rest) > 0 && !rest[0].End.After(span.From) {
			rest = rest[1:]
		}
		parts := metering.EndingIn(rest[:min(count, len(rest))], span)
		for channel, value := range whole.Energies() {
			sum, sound := sumOf(parts, channel, fine.Curve.Period)
			off := sum.Sub(value.Amount)
			if len(parts) == count {
				off = off.Abs()
			}
			if withinRounding(off, sum, value.Amount, count) || !sound || ClassifyValue(value, coarse.Curve.Period) == Invalid {
				continue
			}
			f := newFault(metering.RuleQuartersMismatch, channel.String(), off,
				"%s is %d in the hour, and its quarters add up to %d", channel, value.Amount, sum)
			if coarse.Curve.Period != hour || fine.Curve.Period != quarter {
				f = newFault(metering.RuleQuartersMismatch, fmt.Sprint(channel, " ", fine.Curve.Period), off,
					"%s is %d, and adds up to %d in the curve of %d minutes", channel, value.Amount, sum, fine.Curve.Period)
			}
			faults = append(faults, f.in(coarse.Curve, whole.End))
		}
	}
	return faults
}

// registerFaults compares the active energy of each load curve with the day's own value,
// and with the rise of the registers. Those of two pieces of equipment cannot be compared.
func (d Day) registerFaults() (faults []Fault) {
	swapped := slices.ContainsFunc(d.Swaps, func(swap metering.Swap) bool {
		first, last := metering.Earlier(swap.Cutoff(), swap.OldLastAnswer), metering.Later(swap.InstalledBy(), swap.NewFirstAnswer)
		return !first.After(d.To) && !last.Before(d.From)
	})
	if swapped {
		return nil
	}
	for _, reading := range d.Curves {
		if !reading.Curve.IsLoadCurve() {
			continue
		}
		for _, other := range d.Curves {
			wholes := other.Intervals
			if other.Curve.Kind == metering.Absolute {
				wholes = rises(other.Curve.Period, slices.Concat(intervalsOf(d.DayBefore, other.Curve), wholes))
			}
			if !other.Curve.IsLoadCurve() && other.Curve.Period >= reading.Curve.Period {
				faults = append(faults, registerMismatches(reading, other.Curve, wholes)...)
			}
		}
	}
	return faults
}

// rises gives what the active registers gained in each period. One that fell has
// overflowed or been reset, and one that stood still may not be in use.
func rises(period metering.Period, registers []metering.Interval) (gains []metering.Interval) {
	for i := 1; i < len(registers); i++ {
		gain := metering.Interval{End: registers[i].End}
		for channel := range metering.ReactiveQ1 {
			before, had := registers[i-1].Get(channel)
			after, has := registers[i].Get(channel)
			if had && has && after.Amount.Cmp(before.Amount) > 0 && registers[i-1].End.Equal(period.Add(gain.End, -1)) {
				gain.Set(channel, metering.Value{Amount: after.Amount.Sub(before.Amount), Quality: before.Quality | after.Quality})
			}
		}
		gains = append(gains, gain)
	}
	return gains
}

func registerMismatches(reading metering.CurveReading, other metering.Curve, wholes []metering.Interval) (faults []Fault) {
	for _, whole := range wholes {
		span := other.Period.Span(whole.End)
		parts := metering.EndingIn(reading.Intervals, span)
		for channel := range metering.ReactiveQ1 {
			value, sent := whole.Get(channel)
			sum, sound := sumOf(parts, channel, reading.Curve.Period)
			off := sum.Sub(value.Amount).Abs()
			complete := sent && sound && len(parts) == reading.Curve.Period.Count(span)
			if complete && !withinRounding(off, sum, value.Amount, len(parts)) && ClassifyQuality(value.Quality) != Invalid {
				f := newFault(metering.RuleRegisterMismatch, channel.String()+" "+other.String(), off,
					"the register of %s rose by %d, and the curve adds up to %d", channel, value.Amount, sum).in(reading.Curve, whole.End)
				f.Range = span
				faults = append(faults, f)
			}
		}
	}
	return faults
}

// sumOf adds up one channel. The sum is not sound if any value is absent or invalid.
func sumOf(intervals []metering.Interval, channel metering.Channel, period metering.Period) (sum metering.Decimal, sound bool) {
	for i := range intervals {
		value, sent := intervals[i].Get(channel)
		if !sent || ClassifyValue(value, period) == Invalid {
			return metering.Decimal{}, false
		}
		if i == 0 {
			// The sum keeps the meter's step, even one that is coarser than a whole unit.
			sum.Scale = value.Amount.Scale
		}
		sum = sum.Add(value.Amount)
	}
	return sum, true
}
