package ingest

import "headend/internal/metering"

// mergeResult is the outcome of laying fresh intervals over stored ones.
type mergeResult struct {
	merged []metering.Interval
	// taken are the fresh intervals that are in merged.
	taken []metering.Interval
	// replaced are the stored intervals that a fresh one contradicted.
	replaced []metering.Interval
	// refused are the fresh intervals that contradict a stored one with more channels.
	refused []metering.Interval
	changed bool
}

// mergeIntervals takes two lists that are each in order of time.
func mergeIntervals(stored, fresh []metering.Interval) (m mergeResult) {
	if len(stored) == 0 {
		return mergeResult{merged: fresh, taken: fresh, changed: true}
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
		m.merged, m.taken, m.changed = append(m.merged, interval), append(m.taken, interval), m.changed ||
			!interval.Equal(old)
	}
	m.merged = append(m.merged, stored...)
	return m
}
