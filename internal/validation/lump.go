package validation

import (
	"math"
	"slices"
	"time"

	"headend/internal/metering"
)

const (
	// leastLump is the energy, in the meter's steps, below which rounding hides everything.
	leastLump = 2
	// longestPeriod is the longest that a load curve can have been switched to.
	longestPeriod = hour
	// neighbours is how many intervals on each side show the usual load.
	neighbours = 2
)

// Lump is an interval after a gap that seems to hold the gap's energy too, as
// when the meter recorded with a longer period for a while.
type Lump struct {
	// Range runs from the record before the gap to the interval's end.
	metering.Range
	Energy metering.Decimal
	// Sure is set if the evidence leaves no other explanation.
	Sure bool
}

// Stretch is a run of sorted intervals of energy, with what is needed to check those that follow a gap.
type Stretch struct {
	Period    metering.Period
	Intervals []metering.Interval
	// Since is the time from which Intervals lacks nothing that the meter holds.
	Since time.Time
	// Hours are those of the hourly curve, as far as they are known.
	Hours []metering.Interval

	// scale is the coarsest that any of the energies has. They are all compared as whole steps of it.
	scale int8
}

func (s Stretch) coarsestScale() int8 {
	scale := int8(math.MinInt8)
	for _, intervals := range [][]metering.Interval{s.Intervals, s.Hours} {
		for i := range intervals {
			energy, _ := intervals[i].ActiveEnergy()
			scale = max(scale, energy.Scale)
		}
	}
	return scale
}

func (s Stretch) energyOf(interval *metering.Interval) (steps int64, _ metering.Quality) {
	energy, quality := interval.ActiveEnergy()
	steps, _ = energy.Steps(s.scale)
	return steps, quality
}

// Lumps finds the intervals that seem to include the energy of the gap before them. The hourly curve, if it is known,
// shows whether a gap's energy is really missing. Otherwise the stamps and the interval's neighbours decide.
func (s Stretch) Lumps() (lumps []Lump) {
	// The scale is found at the first gap, since most stretches have none.
	scaled := false
	for i := range s.Intervals {
		span := s.sinceLast(i)
		if span.To.Sub(span.From) <= s.Period.Duration() {
			continue
		}
		if !scaled {
			s.scale, scaled = s.coarsestScale(), true
		}
		amount, _ := s.Intervals[i].ActiveEnergy()
		// A loss of supply explains a gap with no energy, and is a finding of its own.
		energy, quality := s.energyOf(&s.Intervals[i])
		missing, onlyGap, hourly, known := s.missingEnergy(span)
		if energy < leastLump || quality&metering.QualityInvalid != 0 || (quality|hourly)&metering.QualityIncomplete != 0 {
			continue
		}
		least, most, compared := s.loadNear(i)
		periods := s.fewestPeriods(span)
		// The interval stands out if its energy is nearer to the sum of several periods than to one.
		standsOut := compared && 2*energy > (periods+1)*most+2
		above := !compared || 4*energy > 5*most+2
		switch steady := 5*(most-least) <= most+5; {
		case known && max(missing, -missing) <= min(quartersTolerance, energy/5):
			lumps = append(lumps, Lump{span, amount, above})
		case known && onlyGap:
		case !known && s.repeats(i):
			lumps = append(lumps, Lump{span, amount, standsOut})
		case standsOut:
			lumps = append(lumps, Lump{span, amount, steady && 5*energy >= 4*periods*least})
		case !known && compared && above && isOnePeriod(span):
			lumps = append(lumps, Lump{span, amount, false})
		}
	}
	return lumps
}

// isOnePeriod reports whether a span is exactly an interval of some load curve.
func isOnePeriod(span metering.Range) bool {
	period := metering.Period(span.To.Sub(span.From) / time.Minute)
	return period.IsCurve() && period.Floor(span.To).Equal(span.To)
}

// repeats reports whether a gap has the same length as a neighbouring one, and ends on a multiple of that length. A
// meter that recorded with a longer period leaves such gaps.
func (s Stretch) repeats(i int) bool {
	span := s.sinceLast(i)
	length := span.To.Sub(span.From)
	alike := func(at int) bool {
		return at >= 0 && at < len(s.Intervals) && s.sinceLast(at).To.Sub(s.sinceLast(at).From) == length
	}
	onGrid := span.To.Truncate(length).Equal(span.To) || span.To.Sub(metering.Daily.Floor(span.To))%length == 0
	return onGrid && (alike(i-1) || alike(i+1))
}

func (s Stretch) sinceLast(i int) metering.Range {
	if i == 0 {
		return metering.Range{From: s.Since, To: s.Intervals[0].End}
	}
	return metering.Range{From: s.Intervals[i-1].End, To: s.Intervals[i].End}
}

// fewestPeriods is how many periods' energy a lump over span would hold at least.
func (s Stretch) fewestPeriods(span metering.Range) int64 {
	count := int64(s.Period.Count(span))
	if s.Period < longestPeriod && longestPeriod.Floor(span.To).Equal(span.To) {
		return min(count, int64(longestPeriod/s.Period))
	}
	return count
}

// loadNear gives the least and the most energy of the nearest intervals, on either side, that follow no gap.
func (s Stretch) loadNear(i int) (least, most int64, found bool) {
	var energies []int64
	for _, step := range []int{-1, 1} {
		for at, taken := i+step, 0; at >= 0 && at < len(s.Intervals) && taken < neighbours; at += step {
			if energy, quality := s.energyOf(&s.Intervals[at]); s.Period.Count(s.sinceLast(at)) == 1 && quality&metering.QualityInvalid == 0 {
				energies, taken = append(energies, energy), taken+1
			}
		}
	}
	if len(energies) == 0 {
		return 0, 0, false
	}
	return slices.Min(energies), slices.Max(energies), true
}

// missingEnergy gives the energy that the hours around a gap have beyond the intervals in them. It also says whether
// that is the only gap in those hours, and gives all their quality bits together.
func (s Stretch) missingEnergy(span metering.Range) (missing int64, onlyGap bool, flags metering.Quality, known bool) {
	around := metering.Range{From: hour.Floor(span.From), To: hour.Ceil(span.To)}
	hours, parts := metering.EndingIn(s.Hours, around), metering.EndingIn(s.Intervals, around)
	if s.Period == hour || len(hours) != hour.Count(around) {
		return 0, false, 0, false
	}
	for _, whole := range hours {
		energy, quality := s.energyOf(&whole)
		missing, flags = missing+energy, flags|quality
	}
	for _, part := range parts {
		energy, quality := s.energyOf(&part)
		missing, flags = missing-energy, flags|quality
	}
	return missing, len(parts)+s.Period.Count(span)-1 == s.Period.Count(around), flags, flags&metering.QualityInvalid == 0
}

// lumpFaults finds the day's lumps. A gap may begin in the day before.
func (d Day) lumpFaults() (faults []Fault) {
	for _, reading := range d.Curves {
		if !reading.Curve.IsLoadCurve() || len(reading.Intervals) == 0 {
			continue
		}
		stretch := Stretch{Period: reading.Curve.Period, Intervals: reading.Intervals, Since: d.From, Hours: d.intervals(energy(hour))}
		if earlier := intervalsOf(d.DayBefore, reading.Curve); len(earlier) > 0 {
			stretch.Since = earlier[len(earlier)-1].End
		}
		for _, lump := range stretch.Lumps() {
			interval := metering.EndingIn(reading.Intervals, reading.Curve.Period.Span(lump.To))[0]
			// A record that was set aside shows that the meter closed the period before.
			follows := reading.Doubts.Has(metering.DoubtSetAside, reading.Curve.Period.Add(lump.To, -1))
			if follows || d.finerCurveCovers(reading.Curve.Period, lump.To) || slices.Contains(causesAgainst(interval, reading.Doubts), metering.DoubtIrregular) {
				continue
			}
			f := newFault(metering.RuleIrregularPeriod, "after_gap", lump.Energy,
				"the interval follows a gap, and its %d kWh seem to include the gap's energy", lump.Energy)
			faults = append(faults, f.in(reading.Curve, lump.To))
		}
	}
	return faults
}

// finerCurveCovers reports whether another curve has all of an interval's parts, with no gap
// before them. Comparing the two curves is then the better check.
func (d Day) finerCurveCovers(period metering.Period, end time.Time) bool {
	return slices.ContainsFunc(d.Curves, func(finer metering.CurveReading) bool {
		parts := finer.Curve.Period
		span := metering.Range{From: parts.Add(period.Add(end, -1), -1), To: end}
		return finer.Curve.IsLoadCurve() && parts < period && len(metering.EndingIn(finer.Intervals, span)) == parts.Count(span)
	})
}
