// Package validation finds what is wrong with readings. It changes none of
// them, and estimates nothing.
package validation

import (
	"headend/internal/metering"
)

// reviewBits are those that operating procedure 10.5 wants looked into. A
// small correction of the clock is not among them.
const reviewBits = metering.QualityClockStepped | metering.QualityOverflow | metering.QualityParametersChanged |
	metering.QualityIntrusion | metering.QualityIncomplete

// ceilingKW is more than any one metering point carries.
const ceilingKW = 2_000_000

// Validity is what an interval's own values say of it.
type Validity int

// The validities, from best to worst.
const (
	Valid Validity = iota
	// Doubtful needs a person to look at it.
	Doubtful
	Invalid
)

// Classify gives the worst validity among an interval's channels of energy.
func Classify(interval *metering.Interval, period metering.Period) (worst Validity) {
	for _, value := range interval.Energies() {
		worst = max(worst, ClassifyValue(value, period))
	}
	return worst
}

// ClassifyValue gives the validity of one period's energy.
func ClassifyValue(value metering.Value, period metering.Period) Validity {
	if value.Amount.Sign() < 0 || beyondCeiling(value.Amount, period) {
		return Invalid
	}
	return ClassifyQuality(value.Quality)
}

// ClassifyQuality gives the validity that a quality octet alone allows.
func ClassifyQuality(quality metering.Quality) Validity {
	switch {
	case quality&metering.QualityInvalid != 0:
		return Invalid
	case quality&reviewBits != 0:
		return Doubtful
	}
	return Valid
}

func beyondCeiling(amount metering.Decimal, period metering.Period) bool {
	// Nearly every amount is settled by its digits alone, with no rescaling.
	const lowestCeiling = ceilingKW / 60
	return (amount.Scale > 0 || amount.Digits > lowestCeiling) && amount.Cmp(metering.Whole(ceilingKW*int64(period)/60)) > 0
}

var qualityWords = []struct {
	bit   metering.Quality
	words metering.Phrase
}{
	{metering.QualityInvalid, "invalid (IV)"},
	{metering.QualityClockStepped, "clock stepped (CA)"},
	{metering.QualityOverflow, "overflow (CY)"},
	{metering.QualityParametersChanged, "parameters changed (MP)"},
	{metering.QualityIntrusion, "intrusion (INT)"},
	{metering.QualityIncomplete, "incomplete through loss of power (AL)"},
}

// qualityFault gives the fault that some quality bits make, if they make one.
func qualityFault(quality metering.Quality) (f Fault, faulty bool) {
	validity := ClassifyQuality(quality)
	if validity == Valid {
		return f, false
	}
	var words []metering.Message
	for _, q := range qualityWords {
		if quality&q.bit != 0 {
			words = append(words, q.words.Message())
		}
	}
	flags := metering.JoinMessages(words, ", ")
	f = newFault(metering.RuleDoubtfulQuality, flags.String(), noSize, "the meter flagged: %s", flags)
	if validity == Invalid {
		f.Rule = metering.RuleInvalidQuality
	}
	return f, true
}
