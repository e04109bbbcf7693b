package validation

import (
	"time"

	"headend/internal/metering"
)

const (
	// leastLump is the energy below which rounding to whole units hides everything.
	leastLump = 5
	// longestPeriod is the longest that a load curve can have been switched to.
	longestPeriod = hour
)

// Lump is an interval after a gap that seems to hold the gap's energy too, as
// when the meter recorded with a longer period for a while.
type Lump struct {
	// Range runs from the record before the gap to the interval's end.
	metering.Range
	Energy int64
	// Sure is false if the hourly curve leaves no energy for the gap, yet the interval is like its neighbours.
	Sure bool
}

// Stretch is some sorted intervals of energy, with what is needed to judge those that follow a gap.
type Stretch struct {
	Period    metering.Period
	Intervals []metering.Interval
	// Since is the time from which any interval that exists is among them.
	Since time.Time
	// Hours are those of the hourly curve, as far as they are known.
	Hours []metering.Interval
}

// Lumps goes by the hourly curve, which shows whether a gap's energy is really
// missing. Without that, it compares an interval with its neighbours.
func (s Stretch) Lumps() (lumps []Lump) {
	for i := range s.Intervals {
		span := s.sinceLast(i)
		if span.To.Sub(span.From) <= s.Period.Duration() {
			continue
		}
		energy, quality := activeEnergy(s.Intervals[i])
		// A loss of supply explains a gap with no energy, and is a finding of its own.
		if energy < leastLump || quality&(metering.QualityInvalid|metering.QualityIncomplete) != 0 {
			continue
		}
		usual, compared := s.usualNear(i)
		switch missing, onlyGap, known := s.missingEnergy(span); {
		case known && max(missing, -missing) <= quartersTolerance:
			lumps = append(lumps, Lump{span, energy, !compared || 4*energy > 5*usual+4})
		case known && onlyGap:
		case compared && 2*energy > (s.fewestPeriods(span)+1)*usual+2:
			// It is nearer to the sum of several periods than to one.
			lumps = append(lumps, Lump{span, energy, true})
		}
	}
	return lumps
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

// usualNear gives the higher of the nearest intervals, on either side, that follow no gap.
func (s Stretch) usualNear(i int) (usual int64, found bool) {
	for _, step := range []int{-1, 1} {
		for at := i + step; at >= 0 && at < len(s.Intervals); at += step {
			energy, quality := activeEnergy(s.Intervals[at])
			if s.Period.Count(s.sinceLast(at)) == 1 && quality&metering.QualityInvalid == 0 {
				usual, found = max(usual, energy), true
				break
			}
		}
	}
	return usual, found
}

// missingEnergy gives what the hours over a gap have beyond the intervals in
// them, and whether it is the only gap in those hours.
func (s Stretch) missingEnergy(span metering.Range) (missing int64, onlyGap, known bool) {
	around := metering.Range{From: hour.Floor(span.From), To: hour.Ceil(span.To)}
	hours, parts := metering.EndingIn(s.Hours, around), metering.EndingIn(s.Intervals, around)
	if s.Period == hour || len(hours) != hour.Count(around) {
		return 0, false, false
	}
	var flags metering.Quality
	for _, whole := range hours {
		energy, quality := activeEnergy(whole)
		missing, flags = missing+energy, flags|quality
	}
	for _, part := range parts {
		energy, quality := activeEnergy(part)
		missing, flags = missing-energy, flags|quality
	}
	return missing, len(parts)+s.Period.Count(span)-1 == s.Period.Count(around), flags&metering.QualityInvalid == 0
}

// activeEnergy adds import and export, so that it serves consumers and generators alike.
func activeEnergy(interval metering.Interval) (int64, metering.Quality) {
	imported, _ := interval.Get(metering.ActiveImport)
	exported, _ := interval.Get(metering.ActiveExport)
	if exported.Quality&metering.QualityInvalid != 0 {
		// A meter that measures one direction may flag the other as it does its reserves.
		return imported.Amount, imported.Quality
	}
	return imported.Amount + exported.Amount, imported.Quality | exported.Quality
}

// lumpFaults lets a gap reach back into the day before.
func (d Day) lumpFaults() (faults []Fault) {
	for _, reading := range d.Curves {
		if !isLoadCurve(reading.Curve) || len(reading.Intervals) == 0 {
			continue
		}
		stretch := Stretch{Period: reading.Curve.Period, Intervals: reading.Intervals, Since: d.From, Hours: d.intervals(energy(hour))}
		if earlier := intervalsOf(d.DayBefore, reading.Curve); len(earlier) > 0 {
			stretch.Since = earlier[len(earlier)-1].End
		}
		for _, lump := range stretch.Lumps() {
			f := newFault(metering.RuleIrregularPeriod, "after_gap", lump.Energy,
				"the interval follows a gap, and its %d kWh seem to include the gap's energy", lump.Energy)
			faults = append(faults, f.in(reading.Curve, lump.To))
		}
	}
	return faults
}
