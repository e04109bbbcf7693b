package store

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// source is the meter that readings came from, as it identified itself.
type source struct {
	meter  metering.Meter
	serial string
}

// unidentified reports whether equipment that once gave its serial number now does not.
func (s source) unidentified() bool { return s.serial == "" && s.meter.Serial != "" }

// saveCurve gives the days that the reading touches, as they now stand.
func (c conn) saveCurve(from source, reading metering.CurveReading) (days []curveDay, err error) {
	for _, date := range daysTouched(reading, from.meter.Zone()) {
		row, err := c.curveDay(from.meter, reading.Curve, date)
		if err != nil {
			return nil, err
		}
		fresh := metering.EndingIn(reading.Intervals, date.Range(from.meter.Zone()))
		if len(fresh) == 0 && len(row.intervals) == 0 {
			continue
		}
		if err := c.saveDay(from, &row, fresh, reading.Doubts); err != nil {
			return nil, err
		}
		days = append(days, row)
	}
	return days, nil
}

func daysTouched(reading metering.CurveReading, zone *time.Location) (days []metering.Date) {
	var latest metering.Range
	for i := range reading.Intervals {
		if end := reading.Intervals[i].End; !latest.Contains(end) {
			day := metering.DayOf(end.In(zone))
			days, latest = append(days, day), day.Range(zone)
		}
	}
	for _, doubt := range reading.Doubts {
		for day := metering.DateOf(doubt.From.In(zone)); day <= metering.DayOf(doubt.To.In(zone)); day++ {
			days = append(days, day)
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

func (c conn) saveDay(from source, row *curveDay, fresh []metering.Interval, doubts metering.Doubts) error {
	before := *row
	if from.unidentified() {
		// It may be another meter, so it fills gaps and replaces nothing.
		stored := row.curve.Period.Held(row.intervals)
		fresh = slices.DeleteFunc(slices.Clone(fresh), func(i metering.Interval) bool { return stored.Contains(i.End) })
		for _, held := range row.curve.Period.Held(fresh) {
			doubts = doubts.Add(metering.DoubtNoSerial, held)
		}
	}
	merge := mergeIntervals(row.intervals, fresh)
	row.intervals = merge.merged
	row.stampsChecked = row.stampsChecked || len(merge.taken) == len(merge.merged)
	row.renewDoubts(merge, doubts, row.day.Range(from.meter.Zone()))
	if !merge.changed {
		if row.stampsChecked == before.stampsChecked && row.doubts.Equal(before.doubts) {
			return nil
		}
		return c.writeDoubts(from.meter, *row)
	}
	c.changed.noteDay(row.curve, fresh, from.meter)
	reason, replaced := reasonValueChanged, merge.replaced
	misplaced := func(i metering.Interval) bool { return before.doubts.Has(metering.DoubtMisplaced, i.End) }
	if row.serial != "" && from.serial != "" && row.serial != from.serial {
		// A row has one serial number, so the old meter's share is kept whole.
		reason, replaced = reasonMeterSwapped, before.intervals
	} else if slices.ContainsFunc(replaced, misplaced) {
		reason = reasonTimeCorrected
	}
	if err := c.addRevision(from.meter, before, reason, replaced); err != nil {
		return err
	}
	row.serial, row.arrivedAt = from.serial, c.now()
	return c.writeDay(from.meter, row)
}

// renewDoubts puts a reading's doubts in the place of those on the intervals that it gave.
func (row *curveDay) renewDoubts(merge merger, doubts metering.Doubts, day metering.Range) {
	if len(row.doubts)+len(doubts)+len(merge.refused) == 0 {
		return
	}
	period := row.curve.Period
	row.doubts = row.doubts.ReadAgain(period.Held(merge.taken))
	for _, doubt := range doubts {
		row.doubts = row.doubts.With(doubt, day)
	}
	for _, interval := range merge.refused {
		row.doubts = row.doubts.Add(metering.DoubtPartialReading, period.Span(interval.End))
	}
}

// merger is what comes of laying fresh intervals over stored ones.
type merger struct {
	merged []metering.Interval
	// taken are the fresh ones that were stored, and replaced the stored ones that they contradict.
	taken, replaced []metering.Interval
	// refused are fresh ones that contradict a stored one of more channels.
	refused []metering.Interval
	changed bool
}

func mergeIntervals(stored, fresh []metering.Interval) (m merger) {
	if len(stored) == 0 {
		return merger{merged: fresh, taken: fresh, changed: true}
	}
	for _, interval := range fresh {
		for len(stored) > 0 && stored[0].End.Before(interval.End) {
			m.merged, stored = append(m.merged, stored[0]), stored[1:]
		}
		if len(stored) == 0 || !stored[0].End.Equal(interval.End) {
			m.merged, m.taken, m.changed = append(m.merged, interval), append(m.taken, interval), true
			continue
		}
		old := stored[0]
		stored = stored[1:]
		switch {
		case old.AgreesWith(&interval):
			interval = old.With(interval)
		case interval.Lacks(&old):
			m.merged, m.refused = append(m.merged, old), append(m.refused, interval)
			continue
		default:
			m.replaced = append(m.replaced, old)
		}
		m.merged, m.taken, m.changed = append(m.merged, interval), append(m.taken, interval), m.changed || !interval.Equal(old)
	}
	m.merged = append(m.merged, stored...)
	return m
}
