package validation

import (
	"math"
	"slices"

	"headend/internal/metering"
)

// doubtFindings say what each cause of doubt means to an operator.
var doubtFindings = map[metering.DoubtCause]struct {
	rule    metering.Rule
	message metering.Phrase
}{
	metering.DoubtHabitUnknown: {metering.RuleSummerTime,
		"the summer bit contradicts the date, so the time may be an hour out; set the meter's summer_time, or read its clock in that season"},
	metering.DoubtMisplaced: {metering.RuleSummerTime,
		"this was read before the meter's summer time was known, and is an hour out; read it again"},
	metering.DoubtIrregular: {metering.RuleIrregularPeriod,
		"the meter's records show that this value may cover more or less than its period"},
	metering.DoubtPartialReading: {metering.RulePartialReading,
		"a later reading of fewer channels gave other values, and was not stored"},
	metering.DoubtSwapUndated: {metering.RuleSwapUndated,
		"the new equipment may have recorded this at another site; give the date of the swap"},
	metering.DoubtSpansSwap: {metering.RuleOtherEquipment,
		"the equipment was swapped within this time, so the value lacks the old one's share, or holds another site's"},
	metering.DoubtNoSerial: {metering.RuleOtherEquipment,
		"the equipment would not give its serial number, so it may not be the one on record"},
}

// Explain gives a cause of doubt in words.
func Explain(cause metering.DoubtCause) string { return string(doubtFindings[cause].message) }

func doubtFault(cause metering.DoubtCause) Fault {
	finding := doubtFindings[cause]
	return newFault(finding.rule, string(cause), noSize, "%s", finding.message)
}

// doubtFaults gives an interval one fault for each cause.
func doubtFaults(reading metering.CurveReading) (faults []Fault) {
	for i := 0; i < len(reading.Intervals) && len(reading.Doubts) > 0; i++ {
		for _, cause := range causesAgainst(reading.Intervals[i], reading.Doubts) {
			faults = append(faults, doubtFault(cause).in(reading.Curve, reading.Intervals[i].End))
		}
	}
	return faults
}

func causesAgainst(interval metering.Interval, doubts metering.Doubts) (causes []metering.DoubtCause) {
	for _, doubt := range doubts {
		cause := doubt.Cause
		if cause == metering.DoubtSetAside {
			cause = metering.DoubtIrregular
		}
		if doubt.Concerns(interval) && !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return causes
}

// clockFaults marks the intervals that a wrong clock may have stamped. It skips registers and daily values, which no
// market file holds.
func (d Day) clockFaults(reading metering.CurveReading) (faults []Fault) {
	for _, clock := range d.ClockFaults {
		if !reading.Curve.IsLoadCurve() || !clock.Touches(d.Range) {
			continue
		}
		f := newFault(metering.RuleClockDrift, "", noSize,
			"the meter's clock was found %d s out, and may have been so when this was recorded", int64(math.Abs(clock.DriftSeconds)))
		for _, interval := range reading.Intervals {
			if clock.Touches(reading.Curve.Period.Span(interval.End)) {
				faults = append(faults, f.in(reading.Curve, interval.End))
			}
		}
	}
	return faults
}
