package web

import (
	"headend/internal/metering"
	"headend/internal/validation"
	"headend/web/chart"
)

// The marks of an interval or a day, which are also words and classes.
const (
	markGap      = "gap"
	markDoubtful = "doubtful"
	markUnusable = "unusable"
)

var verdictMarks = map[validation.Validity]string{validation.Doubtful: markDoubtful, validation.Invalid: markUnusable}

type curvePlot struct {
	Unit                        string
	Series                      []plotSeries
	Slots                       []plotSlot
	SlotWidth                   chart.Percent
	Levels                      []chart.Level
	Ticks                       []chart.Tick
	Bands                       []chart.Band
	Missing, Doubtful, Unusable int
}

type plotSeries struct {
	Channel    metering.Channel
	Line, Area string
	// Total leaves out invalid values, and is absent when there is no other.
	Total *float64

	points []chart.Point
}

// plotSlot is one interval in words.
type plotSlot struct {
	X                   chart.Percent
	When, Mark, Summary string
	Values              []string
}

func (c heldCurve) plot(l *locale, window curveWindow, channels []metering.Channel) curvePlot {
	ends, zone := c.ends(window.First, window.Last), c.now.Location()
	p := curvePlot{Unit: "kWh", SlotWidth: 100 / chart.Percent(len(ends))}
	if channels[0] != metering.ActiveImport {
		p.Unit = "kvarh"
	}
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
		slot := plotSlot{X: chart.Percent(i) * p.SlotWidth, Mark: markGap, When: l.Date(metering.DayOf(end)) + " " + c.period.Add(end, -1).Format("15:04–") + end.Format("15:04 MST")}
		if stored {
			highest = max(highest, p.place(l, &slot, i, &interval, c.period))
		}
		if slot.Summary = slot.When + slot.Summary; slot.Mark != "" {
			slot.Summary += "\n" + l.Word(slot.Mark)
		}
		marks[i] = slot.Mark
		counts[slot.Mark]++
		p.Slots = append(p.Slots, slot)
	}
	p.Missing, p.Doubtful, p.Unusable = counts[markGap], counts[markDoubtful], counts[markUnusable]
	p.Levels, p.Bands = chart.Levels(highest), chart.Bands(marks)
	p.Ticks = chart.Ticks(metering.Range{From: window.First.Start(zone), To: window.End().Start(zone)})
	for i := range p.Series {
		p.Series[i].Line, p.Series[i].Area = chart.Steps(p.Series[i].points, float64(p.Levels[len(p.Levels)-1].Amount))
	}
	return p
}

// place puts an interval in every series, and gives its highest value. An invalid value is told, and not drawn.
func (p *curvePlot) place(l *locale, slot *plotSlot, at int, interval *metering.Interval, period metering.Period) (highest float64) {
	worst := validation.Valid
	for i := range p.Series {
		series, text := &p.Series[i], absent
		if value, sent := interval.Get(series.Channel); sent {
			verdict := validation.ClassifyValue(value, period)
			text, worst = l.Number(value.Amount), max(worst, verdict)
			if amount := float64(value.Amount); verdict != validation.Invalid {
				if series.Total == nil {
					series.Total = new(0.0)
				}
				*series.Total += amount
				series.points[at], highest = chart.Point{Amount: amount, Known: true}, max(highest, amount)
			}
		}
		slot.Values = append(slot.Values, text)
		slot.Summary += "\n" + l.Word(series.Channel) + ": " + text + " " + p.Unit
	}
	slot.Mark = verdictMarks[worst]
	return highest
}
