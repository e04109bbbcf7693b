package report

import (
	"encoding/json"
	"time"

	"headend/internal/metering"
)

const (
	// demandPeriod is the time over which demand is averaged.
	demandPeriod  metering.Period = 15
	demandSeconds                 = int64(demandPeriod) * 60
	// quartersInRun is how many quarter-hours share one entry of the map, which saves most look-ups.
	quartersInRun = 8
)

// Peak is the highest mean power of a quarter-hour, and when the first such ended.
type Peak struct {
	KW metering.Decimal
	At time.Time
}

// MarshalJSON gives kw rounded, as it was released, and again under measures as it is.
func (p Peak) MarshalJSON() ([]byte, error) {
	type measures struct {
		KW metering.Decimal `json:"kw"`
	}
	return json.Marshal(struct {
		KW       int64     `json:"kw"`
		At       time.Time `json:"at"`
		Measures measures  `json:"measures"`
	}{p.KW.Round(), p.At, measures{p.KW}})
}

// demand adds up the power of many meters in each quarter-hour, counted from 1970.
type demand struct {
	runs map[int64]*quarterRun
	last *quarterRun
}

type quarterRun struct {
	first    int64
	kw       [quartersInRun]metering.Decimal
	measured [quartersInRun]bool
}

// add adds an interval's energy as power. An interval longer than a quarter-hour gives its mean power to each quarter.
func (d *demand) add(end time.Time, period metering.Period, kWh metering.Decimal) {
	kw := kWh.Times(int64(60 / max(period, demandPeriod)))
	until := end.Unix()
	for quarter := (until - int64(period)*60) / demandSeconds; quarter*demandSeconds < until; quarter++ {
		at := quarter % quartersInRun
		if d.last == nil || d.last.first != quarter-at {
			d.last = d.run(quarter - at)
		}
		d.last.kw[at], d.last.measured[at] = d.last.kw[at].Add(kw), true
	}
}

func (d *demand) run(first int64) *quarterRun {
	run := d.runs[first]
	if run == nil {
		if d.runs == nil {
			d.runs = map[int64]*quarterRun{}
		}
		run = &quarterRun{first: first}
		d.runs[first] = run
	}
	return run
}

func (d *demand) peak(zone *time.Location) (peak Peak) {
	for _, run := range d.runs {
		for at, kw := range run.kw {
			end := (run.first + int64(at) + 1) * demandSeconds
			if above := kw.Cmp(peak.KW); run.measured[at] && (peak.At.IsZero() || above > 0 || above == 0 && end < peak.At.Unix()) {
				peak = Peak{KW: kw, At: time.Unix(end, 0).In(zone)}
			}
		}
	}
	return peak
}
