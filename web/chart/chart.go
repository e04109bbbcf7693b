// Package chart lays out values over time, for a template to draw as SVG.
// Positions are percentages of the plot, so it fits any width and its text keeps its size.
package chart

import (
	"fmt"
	"math"
	"strings"
	"time"

	"headend/internal/metering"
)

// Point is an amount, or the lack of one.
type Point struct {
	Amount float64
	Known  bool
}

// Steps gives the SVG path of a step chart, on a scale from zero to top. Each point takes an equal share of the width,
// and the line breaks at an unknown one. The area is the same path, closed along zero.
func Steps(points []Point, top float64) (line, area string) {
	var lines, areas strings.Builder
	x := func(i int) float64 { return 100 * float64(i) / float64(len(points)) }
	for i, point := range points {
		if !point.Known {
			continue
		}
		y := 100 - 100*point.Amount/top
		step := fmt.Sprintf("V%.2fH%.3f", y, x(i+1))
		if i == 0 || !points[i-1].Known {
			fmt.Fprintf(&lines, "M%.3f %.2f", x(i), y)
			fmt.Fprintf(&areas, "M%.3f 100", x(i))
		}
		lines.WriteString(step)
		areas.WriteString(step)
		if i == len(points)-1 || !points[i+1].Known {
			areas.WriteString("V100Z")
		}
	}
	return lines.String(), areas.String()
}

// Percent is a position or a length, as SVG takes it.
type Percent float64

func (p Percent) String() string { return fmt.Sprintf("%.3f%%", float64(p)) }

// Level is a line across the plot, at a round amount.
type Level struct {
	Y      Percent
	Amount float64
}

// Levels gives round amounts from zero to the first that is not below highest. They are at least leastStep apart,
// which is a power of ten.
func Levels(highest, leastStep float64) []Level {
	const mostSteps = 5
	step := leastStep
	for i := 0; step*mostSteps < highest; i++ {
		step *= []float64{2, 2.5, 2}[i%3] // 1, 2, 5, 10
	}
	levels := make([]Level, 1+max(1, int(math.Ceil(highest/step))))
	for i := range levels {
		levels[i] = Level{Y: Percent(100 - 100*float64(i)/float64(len(levels)-1)), Amount: float64(i) * step}
	}
	return levels
}

// Tick is a mark on the axis of time.
type Tick struct {
	X     Percent
	Label string
	// Minor ticks are left out on a narrow screen.
	Minor bool
}

// Ticks marks a range of whole days, by the clock of its zone.
func Ticks(r metering.Range) (ticks []Tick) {
	days := int(metering.DateOf(r.To) - metering.DateOf(r.From))
	for at := r.From; at.Before(r.To); at = at.Add(time.Hour) {
		tick := Tick{X: Percent(100 * at.Sub(r.From).Seconds() / r.To.Sub(r.From).Seconds())}
		startsDay := at.Equal(metering.DateOf(at).Start(at.Location()))
		switch {
		case days == 1 && at.Hour()%3 == 0:
			tick.Label, tick.Minor = at.Format("15:04"), at.Hour()%6 != 0
		case days > 1 && startsDay && days <= 7:
			tick.Label, tick.Minor = at.Format("02/01"), len(ticks)%2 != 0
		case days > 7 && startsDay && at.Day()%3 == 1:
			tick.Label, tick.Minor = at.Format("02/01"), len(ticks)%2 != 0
		default:
			continue
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// Band is a stretch of the plot whose slots have the same mark.
type Band struct {
	X, Width, Middle Percent
	Mark             string
}

// Bands joins neighbouring slots with the same mark, and leaves out those with none.
func Bands(marks []string) (bands []Band) {
	width := 100 / Percent(len(marks))
	for i, mark := range marks {
		if mark == "" {
			continue
		}
		if i == 0 || marks[i-1] != mark {
			bands = append(bands, Band{X: Percent(i) * width, Mark: mark})
		}
		band := &bands[len(bands)-1]
		band.Width += width
		band.Middle = band.X + band.Width/2
	}
	return bands
}
