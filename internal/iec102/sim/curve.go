package sim

import (
	"iter"
	"time"

	"headend/internal/metering"
)

// held gives the span for which the meter holds data, when its clock shows now.
func (m Meter) held(now time.Time) metering.Range {
	return metering.Range{From: firstDate.Start(m.Zone), To: metering.Earlier(now, lastDate.Start(m.Zone).Add(-time.Minute))}
}

// intervals yields the records that the meter holds of a curve in r, on all
// eight channels. Each has the energy since the one before.
func (m Meter) intervals(curve metering.Curve, r metering.Range, now time.Time) iter.Seq[metering.Interval] {
	r = r.Intersect(m.held(now))
	if m.Depth > 0 {
		r.From = metering.Later(r.From, now.Add(-m.Depth))
	}
	return func(yield func(metering.Interval) bool) {
		if r.Empty() {
			return
		}
		c := cursor{load: m.load()}
		times := recordTimes{meter: &m, period: curve.Period, days: &c}
		end := times.last(r.From)
		start := end
		if m.Quirks.LumpsHoles {
			start = times.lastKept(r.From)
		}
		for before := c.at(start); ; {
			if end = times.next(end); end.After(r.To) {
				return
			}
			lost := m.Holes.Contains(end)
			if lost && m.Quirks.LumpsHoles {
				continue
			}
			after := c.at(end)
			amounts := after
			if curve.Kind == metering.Increment {
				amounts = after.minus(before)
			}
			if !lost && !yield(m.interval(metering.Range{From: start, To: end}, amounts)) {
				return
			}
			start, before = end, after
		}
	}
}

func (m Meter) interval(span metering.Range, amounts registers) metering.Interval {
	var quality metering.Quality
	for _, mark := range m.Marks {
		if !mark.Range.Intersect(span).Empty() {
			quality |= mark.Quality
		}
	}
	interval := metering.Interval{End: span.To}
	for channel, amount := range amounts {
		interval.SetWhole(metering.Channel(channel), amount, quality)
	}
	interval.SetWhole(metering.Reserve7, 0, metering.QualityInvalid)
	interval.SetWhole(metering.Reserve8, 0, metering.QualityInvalid)
	return interval
}

// onlyChannels gives an interval with the other channels left out.
func onlyChannels(interval metering.Interval, channels []metering.Channel) metering.Interval {
	part := metering.Interval{End: interval.End}
	for _, channel := range channels {
		value, _ := interval.Get(channel)
		part.Set(channel, value)
	}
	return part
}

var allChannels = []metering.Channel{
	metering.ActiveImport, metering.ActiveExport, metering.ReactiveQ1, metering.ReactiveQ2,
	metering.ReactiveQ3, metering.ReactiveQ4, metering.Reserve7, metering.Reserve8,
}
