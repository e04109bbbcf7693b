package validation

import (
	"slices"
	"time"

	"headend/internal/metering"
)

var (
	// withheldUntilResolved are the rules that a person's word cannot settle:
	// the value's time or site is not known, or one of two values is wrong.
	withheldUntilResolved = []metering.Rule{metering.RuleQuartersMismatch, metering.RuleSummerTime, metering.RuleSwapUndated}
	// withheldUntilAccepted are those whose evidence a person may find an innocent cause for.
	withheldUntilAccepted = []metering.Rule{
		metering.RuleClosureMismatch, metering.RuleRegisterMismatch, metering.RuleIrregularPeriod,
		metering.RulePartialReading, metering.RuleClockDrift, metering.RuleOtherEquipment,
	}
)

// FirmnessRules are the rules whose findings a Firmness needs.
func FirmnessRules() []metering.Rule {
	return slices.Concat(withheldUntilResolved, withheldUntilAccepted, []metering.Rule{metering.RuleDoubtfulQuality})
}

// StaysUnfirm reports whether a rule keeps values from being firm even once its finding is accepted.
func StaysUnfirm(rule metering.Rule) bool { return slices.Contains(withheldUntilResolved, rule) }

// Firmness says which intervals of one meter's curve of energy are firm.
type Firmness struct {
	period metering.Period
	// withheld has evidence against it, and accepted has doubtful quality that a person has passed.
	withheld, accepted metering.Ranges
	// irregular is the part of withheld whose length is in doubt.
	irregular metering.Ranges
}

// NewFirmness takes the meter's findings that are not resolved.
func NewFirmness(period metering.Period, findings []metering.Finding) Firmness {
	firmness := Firmness{period: period}
	for _, f := range findings {
		// A mismatch is listed under the coarser curve, and is as much against the finer.
		if f.Kind != metering.Increment || f.Period != period && f.Rule != metering.RuleQuartersMismatch {
			continue
		}
		switch accepted := f.Status == metering.FindingAccepted; {
		case StaysUnfirm(f.Rule), slices.Contains(withheldUntilAccepted, f.Rule) && !accepted:
			firmness.withheld = firmness.withheld.Add(metering.Range{From: period.Floor(f.From), To: period.Ceil(f.To)})
			if f.Rule == metering.RuleIrregularPeriod {
				firmness.irregular = firmness.irregular.Add(f.Range)
			}
		case f.Rule == metering.RuleDoubtfulQuality && accepted:
			firmness.accepted = firmness.accepted.Add(f.Range)
		}
	}
	return firmness
}

// Doubted reports whether there is evidence against the interval that ends at an instant, besides its own values.
func (f Firmness) Doubted(end time.Time) bool { return f.withheld.Contains(end) }

// Irregular reports whether that interval may cover more or less than its period, so that it gives no power.
func (f Firmness) Irregular(end time.Time) bool { return f.irregular.Contains(end) }

// Firm reports whether nothing stands against an interval.
func (f Firmness) Firm(interval *metering.Interval) bool {
	verdict := Classify(interval, f.period)
	return (verdict == Valid || verdict == Doubtful && f.accepted.Contains(interval.End)) && !f.Doubted(interval.End)
}
