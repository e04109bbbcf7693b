package validation

import (
	"slices"
	"time"

	"headend/internal/metering"
)

var (
	// withheldUntilResolved are the rules for which accepting the finding is not enough: the value's time or site is
	// not known, or one of two values is wrong.
	withheldUntilResolved = []metering.Rule{metering.RuleQuartersMismatch, metering.RuleSummerTime, metering.RuleSwapUndated}
	// withheldUntilAccepted are the rules whose findings may have an innocent cause, which a person can confirm.
	withheldUntilAccepted = []metering.Rule{
		metering.RuleClosureMismatch, metering.RuleRegisterMismatch, metering.RuleIrregularPeriod,
		metering.RulePartialReading, metering.RuleClockDrift, metering.RuleOtherEquipment,
	}
)

// FirmnessRules are the rules whose findings a Firmness needs.
func FirmnessRules() []metering.Rule {
	return slices.Concat(withheldUntilResolved, withheldUntilAccepted, []metering.Rule{metering.RuleDoubtfulQuality})
}

// WithheldEvenIfAccepted reports whether a rule keeps values from being firm even once its finding is accepted.
func WithheldEvenIfAccepted(rule metering.Rule) bool {
	return slices.Contains(withheldUntilResolved, rule)
}

// Firmness says which intervals of one meter's curve of energy are firm.
type Firmness struct {
	period metering.Period
	// withheld are the ranges that have a finding against them. In accepted, a person has accepted a doubtful quality.
	withheld, accepted metering.Ranges
	// irregular is the part of withheld whose length is in doubt.
	irregular metering.Ranges
}

// NewFirmness takes the meter's findings that are not resolved.
func NewFirmness(period metering.Period, findings []metering.Finding) Firmness {
	firmness := Firmness{period: period}
	for _, f := range findings {
		// A mismatch is listed under the coarser curve, but concerns the finer one just as much.
		if f.Kind != metering.Increment || f.Period != period && f.Rule != metering.RuleQuartersMismatch {
			continue
		}
		switch accepted := f.Status == metering.FindingAccepted; {
		case WithheldEvenIfAccepted(f.Rule), slices.Contains(withheldUntilAccepted, f.Rule) && !accepted:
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

// Doubted reports whether a finding stands against the interval that ends at an instant. The interval's own quality
// does not count here.
func (f Firmness) Doubted(end time.Time) bool { return f.withheld.Contains(end) }

// Irregular reports whether that interval may cover more or less than its period, so that it gives no power.
func (f Firmness) Irregular(end time.Time) bool { return f.irregular.Contains(end) }

// Firm reports whether nothing stands against an interval.
func (f Firmness) Firm(interval *metering.Interval) bool {
	validity := Classify(interval, f.period)
	return (validity == Valid || validity == Doubtful && f.accepted.Contains(interval.End)) && !f.Doubted(interval.End)
}
