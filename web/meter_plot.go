package web

import (
	"cmp"
	"math"

	"headend/internal/metering"
	"headend/internal/validation"
	"headend/web/chart"
)

// The marks of an interval or a day. Each is also a CSS class, and a key for locale.Word.
const (
	markGap      = "gap"
	markDoubtful = "doubtful"
	markUnusable = "unusable"
)

var validityMarks = map[validation.Validity]string{validation.Doubtful: markDoubtful, validation.Invalid: markUnusable}

const finestAxisScale = -3

type curvePlot struct {
	Unit                        metering.Unit
	Series                      []plotSeries
	Slots                       []plotSlot
	SlotWidth                   chart.Percent
	Levels                      []chart.Level
	Ticks                       []chart.Tick
	Bands                       []chart.Band
	Missing, Doubtful, Unusable int

	// scale is the finest scale among the values, but no finer than finestAxisScale.
	scale int8
}

type plotSeries struct {
	Channel    metering.Channel
	Line, Area string
	// Total sums the values that are not invalid. It is nil if there are none, or if the channel is not energy.
	Total *metering.Decimal

	points []chart.Point
}

// plotSlot is one interval in words.
type plotSlot struct {
	X                   chart.Percent
	When, Mark, Summary string
	Values              []string
}

func (c storedCurve) plot(l *locale, window curveWindow, channels []metering.Channel) curvePlot {
	ends, zone := c.ends(window.First, window.Last), c.now.Location()
	p := curvePlot{Unit: channels[0].Unit(), SlotWidth: 100 / chart.Percent(len(ends))}
	for _, channel := range channels {
		p.Series = append(p.Series, plotSeries{Channel: channel, points: make([]chart.Point, len(ends))})
	}
	marks, counts, highest := make([]string, len(ends)), map[string]int{}, 0.0
	for i, end := range ends {
		interval, stored := c.at(end)
		if !stored && !c.isDue(end) {
			continue
		}
		// The zone's name tells apart the two hours that autumn repeats.
		slot := plotSlot{
			X: chart.Percent(i) * p.SlotWidth, Mark: markGap,
			When: l.Date(metering.DayOf(end)) + " " + c.period.Add(end, -1).Format("15:04–") + end.Format("15:04 MST"),
		}
		if stored {
			highest = max(highest, p.addInterval(l, &slot, i, &interval, c.period))
		}
		if slot.Summary = slot.When + slot.Summary; slot.Mark != "" {
			slot.Summary += "\n" + l.Word(slot.Mark)
		}
		marks[i] = slot.Mark
		counts[slot.Mark]++
		p.Slots = append(p.Slots, slot)
	}
	p.Missing, p.Doubtful, p.Unusable = counts[markGap], counts[markDoubtful], counts[markUnusable]
	p.Levels, p.Bands = chart.Levels(highest, math.Pow10(int(p.scale))), chart.Bands(marks)
	p.Ticks = chart.Ticks(metering.Range{From: window.First.Start(zone), To: window.End().Start(zone)})
	for i := range p.Series {
		p.Series[i].Line, p.Series[i].Area = chart.Steps(p.Series[i].points, p.Levels[len(p.Levels)-1].Amount)
	}
	return p
}

// addInterval adds an interval to every series, and gives its highest value. An invalid value is listed, but not
// drawn.
func (p *curvePlot) addInterval(
	l *locale, slot *plotSlot, at int, interval *metering.Interval, period metering.Period,
) (highest float64) {
	worst := validation.Valid
	for i := range p.Series {
		series, text := &p.Series[i], absent
		if value, sent := interval.Get(series.Channel); sent {
			validity := series.add(at, value, period)
			text, worst, highest = l.Number(value.Amount), max(worst, validity), max(highest, series.points[at].Amount)
			p.scale = max(finestAxisScale, min(p.scale, value.Amount.Scale))
		}
		slot.Values = append(slot.Values, text)
		slot.Summary += "\n" + l.Word(series.Channel) + ": " + text + " " + p.Unit.String()
	}
	slot.Mark = validityMarks[worst]
	return highest
}

func (s *plotSeries) add(at int, value metering.Value, period metering.Period) validation.Validity {
	validity := validation.ClassifyQuality(value.Quality)
	if s.Channel.Unit().IsEnergy() {
		if validity = validation.ClassifyValue(value, period); validity != validation.Invalid {
			s.Total = new(value.Amount.Add(*cmp.Or(s.Total, new(metering.Decimal))))
		}
	}
	// The axis starts at zero, so a negative power or power factor is only in the table.
	if validity != validation.Invalid && value.Amount.Sign() >= 0 {
		s.points[at] = chart.Point{Amount: value.Amount.Float(), Known: true}
	}
	return validity
}
