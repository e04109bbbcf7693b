package tariff

import (
	"iter"
	"time"

	"headend/internal/metering"
)

// Differences yields the hours of r, which is in the meter's zone, that a
// meter's contract and a template put in different periods.
func Differences(meter, template metering.Tariff, r metering.Range) iter.Seq[metering.HourDifference] {
	return func(yield func(metering.HourDifference) bool) {
		for start := r.From; start.Before(r.To); start = start.Add(time.Hour) {
			// Tables that give no period give 0.
			has, _ := Period(meter, start)
			wants, _ := Period(template, start)
			if has != wants && !yield(metering.HourDifference{Start: start, MeterPeriod: has, TemplatePeriod: wants}) {
				return
			}
		}
	}
}
