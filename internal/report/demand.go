package report

import (
	"time"

	"headend/internal/metering"
)

const (
	// demandPeriod is the time over which demand is averaged.
	demandPeriod  metering.Period = 15
	demandSeconds                 = int64(demandPeriod) * 60
	// quartersInRun sit together, which spares most look-ups.
	quartersInRun = 8
)

// Peak is the highest mean power of a quarter-hour, and when the first such ended.
type Peak struct {
	KW int64     `json:"kw"`
	At time.Time `json:"at"`
}

// demand adds up the power of many meters in each quarter-hour, counted from 1970.
type demand struct {
	runs map[int64]*quarterRun
	last *quarterRun
}

type quarterRun struct {
	first    int64
	kw       [quartersInRun]int64
	measured [quartersInRun]bool
}

// add takes an interval's energy. A longer interval gives its mean power to each of its quarter-hours.
func (d *demand) add(end time.Time, period metering.Period, kWh int64) {
	kw := kWh * int64(60/max(period, demandPeriod))
	until := end.Unix()
	for quarter := (until - int64(period)*60) / demandSeconds; quarter*demandSeconds < until; quarter++ {
		at := quarter % quartersInRun
		if d.last == nil || d.last.first != quarter-at {
			d.last = d.run(quarter - at)
		}
		d.last.kw[at], d.last.measured[at] = d.last.kw[at]+kw, true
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
			if run.measured[at] && (peak.At.IsZero() || kw > peak.KW || kw == peak.KW && end < peak.At.Unix()) {
				peak = Peak{KW: kw, At: time.Unix(end, 0).In(zone)}
			}
		}
	}
	return peak
}
