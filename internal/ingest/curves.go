package ingest

import (
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// savedDay is a day of a curve as a save has left it.
type savedDay struct {
	store.CurveDay
	// hadGaps is true if the day was stored before, and was not complete.
	hadGaps bool
}

// saveCurves returns the days that the readings touch, and the stretches that gained or changed intervals.
func (m *lockedMeter) saveCurves(
	serial string, readings []metering.CurveReading,
) (days []savedDay, changed []metering.CurveRange, err error) {
	zone := m.Zone()
	for _, reading := range readings {
		for _, date := range daysTouched(reading, zone) {
			day, err := m.tx.CurveDay(&m.Meter, reading.Curve, date)
			if err != nil {
				return nil, nil, err
			}
			fresh := metering.EndingIn(reading.Intervals, date.Range(zone))
			if len(fresh) == 0 && len(day.Intervals) == 0 {
				continue
			}
			hadGaps := len(day.Intervals) > 0 && day.CompleteAt.IsZero()
			if fresh, err = m.saveDay(serial, &day, fresh, reading.Doubts); err != nil {
				return nil, nil, err
			}
			days, changed = append(days, savedDay{day, hadGaps}), addStretch(changed, reading.Curve, fresh, zone)
		}
	}
	return days, changed, nil
}

// daysTouched returns, in order, the local days on which a reading has intervals or doubts.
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

// addStretch adds the time that some intervals cover. It joins that to the last stretch if they meet.
func addStretch(
	stretches []metering.CurveRange, curve metering.Curve, intervals []metering.Interval, zone *time.Location,
) []metering.CurveRange {
	if len(intervals) == 0 {
		return stretches
	}
	from, to := curve.Period.Add(intervals[0].End.In(zone), -1), intervals[len(intervals)-1].End.In(zone)
	if last := len(stretches) - 1; last >= 0 && stretches[last].Curve == curve && stretches[last].To.Equal(from) {
		stretches[last].To = to
		return stretches
	}
	return append(stretches, metering.CurveRange{Curve: curve, Range: metering.Range{From: from, To: to}})
}

// saveDay merges fresh intervals into a day. If that changed the day's intervals, it returns those that it merged.
func (m *lockedMeter) saveDay(
	serial string, day *store.CurveDay, fresh []metering.Interval, doubts metering.Doubts,
) ([]metering.Interval, error) {
	before, period := *day, day.Curve.Period
	if m.isUnidentified(serial) {
		// It may be another meter, so it fills gaps and replaces nothing.
		stored := period.Covered(day.Intervals)
		fresh = slices.DeleteFunc(slices.Clone(fresh), func(i metering.Interval) bool { return stored.Contains(i.End) })
		for _, filled := range period.Covered(fresh) {
			doubts = doubts.Add(metering.DoubtNoSerial, filled)
		}
	}
	merge := mergeIntervals(day.Intervals, fresh)
	day.Intervals = merge.merged
	day.StampsChecked = day.StampsChecked || len(merge.taken) == len(merge.merged)
	renewDoubts(day, merge, doubts, m.Zone())
	if !merge.changed {
		if day.StampsChecked == before.StampsChecked && day.Doubts.Equal(before.Doubts) {
			return nil, nil
		}
		return nil, m.tx.PutDoubts(m.ID, *day)
	}
	reason, replaced := revisionOf(before, serial, merge.replaced)
	if err := m.tx.AddRevision(&m.Meter, before, reason, replaced); err != nil {
		return nil, err
	}
	day.Serial, day.ArrivedAt = serial, m.tx.Now()
	return fresh, m.putDay(day)
}

// revisionOf returns what to keep of a day in which a reading has replaced some intervals, and the reason.
func revisionOf(before store.CurveDay, serial string, replaced []metering.Interval) (store.RevisionReason, []metering.Interval) {
	misplaced := func(i metering.Interval) bool { return before.Doubts.Has(metering.DoubtMisplaced, i.End) }
	switch {
	case metering.SerialsDiffer(before.Serial, serial):
		// A day has one serial number, so all that the old equipment gave is kept.
		return store.MeterSwapped, before.Intervals
	case slices.ContainsFunc(replaced, misplaced):
		return store.TimeCorrected, replaced
	}
	return store.ValueChanged, replaced
}

// renewDoubts replaces the doubts on the intervals that a reading gave with the reading's own.
func renewDoubts(day *store.CurveDay, merge mergeResult, doubts metering.Doubts, zone *time.Location) {
	if len(day.Doubts)+len(doubts)+len(merge.refused) == 0 {
		return
	}
	period := day.Curve.Period
	day.Doubts = day.Doubts.ReadAgain(period.Covered(merge.taken))
	for _, doubt := range doubts {
		day.Doubts = day.Doubts.With(doubt, day.Date.Range(zone))
	}
	for _, interval := range merge.refused {
		day.Doubts = day.Doubts.Add(metering.DoubtPartialReading, period.Span(interval.End))
	}
}

// putDay stores a day whose intervals have changed, and notes when it first has them all.
func (m *lockedMeter) putDay(day *store.CurveDay) error {
	if day.CompleteAt.IsZero() && len(day.Curve.Period.Missing(day.Date.Range(m.Zone()), day.Intervals)) == 0 {
		day.CompleteAt = m.tx.Now()
	}
	return m.tx.PutCurveDay(&m.Meter, *day)
}

func lastCompleteDay(days []savedDay) (last metering.Date) {
	for _, day := range days {
		if day.Curve.IsLoadCurve() && !day.CompleteAt.IsZero() {
			last = max(last, day.Date)
		}
	}
	return last
}
