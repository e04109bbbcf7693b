package metering

// EndingIn narrows sorted intervals to those that end in r.
func EndingIn(intervals []Interval, r Range) []Interval {
	for len(intervals) > 0 && !r.Contains(intervals[0].End) {
		intervals = intervals[1:]
	}
	for len(intervals) > 0 && !r.Contains(intervals[len(intervals)-1].End) {
		intervals = intervals[:len(intervals)-1]
	}
	return intervals
}
