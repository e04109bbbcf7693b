package report

import (
	"context"
	"iter"
	"slices"
	"sync"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/validation"
)

// Series is one meter's stored days of one curve, still packed.
type Series struct {
	Subject
	Period metering.Period
	// Firmness is set if the choice asked for it.
	Firmness validation.Firmness
	days     []store.StoredDay
}

// CurveChoice says which of each meter's curves to fetch.
type CurveChoice struct {
	// If Curve has no period, each meter's own curves decide it.
	metering.Curve
	// Every takes all of a meter's curves. Otherwise one is taken: of 15 minutes, or else of 5, 30 or 60.
	Every bool
	// OnlyGaps skips the intervals of complete days, so that only Missing works.
	OnlyGaps bool
	// WithFurtherChannels makes OnlyGaps keep the days that may have more than the market's channels.
	WithFurtherChannels bool
	// WithFirmness also fetches the findings that bear on each interval.
	WithFirmness bool
}

var (
	// assumedPeriods are taken for a meter that has delivered no curve yet.
	assumedPeriods   = []metering.Period{15, 60}
	preferredPeriods = []metering.Period{15, 5, 30, 60}
)

// CheckPeriod refuses a period that no load curve has, other than none.
func CheckPeriod(period metering.Period) error {
	if period != 0 && !period.IsCurve() {
		return metering.Invalid("period", "use 5, 15, 30 or 60 minutes, or leave it out")
	}
	return nil
}

func (c CurveChoice) among(stored []metering.Period) []metering.Period {
	switch {
	case c.Period != 0:
		return []metering.Period{c.Period}
	case len(stored) == 0:
		stored = assumedPeriods
	}
	if c.Every {
		return stored
	}
	best := slices.IndexFunc(preferredPeriods, func(p metering.Period) bool { return slices.Contains(stored, p) })
	return preferredPeriods[best : best+1]
}

// Series fetches the subjects' curves, in their order.
func (r Reporter) Series(ctx context.Context, subjects Subjects, choice CurveChoice) (all []Series, err error) {
	var stored map[string][]metering.Period
	if choice.Period == 0 {
		if stored, err = r.periodsOf(ctx, subjects, choice.Kind); err != nil {
			return nil, err
		}
	}
	query := store.DayQuery{Curve: choice.Curve, ElideComplete: choice.OnlyGaps, KeepDecimal: choice.WithFurtherChannels}
	query.First, query.Last = subjects.Days()
	all = make([]Series, 0, len(subjects))
	byPeriod := map[metering.Period][]metering.Meter{}
	for _, s := range subjects {
		for _, period := range choice.among(stored[s.ID]) {
			all, byPeriod[period] = append(all, Series{Subject: s, Period: period}), append(byPeriod[period], s.Meter)
		}
	}
	for period, meters := range byPeriod {
		query.Curve.Period = period
		days, err := r.Store.Reports.StoredDays(ctx, meters, query)
		if err != nil {
			return nil, err
		}
		for i := range all {
			if all[i].Period == period {
				all[i].days = days[all[i].ID]
			}
		}
	}
	if !choice.WithFirmness {
		return all, nil
	}
	findings, err := r.Store.Reports.FindingsOf(ctx, subjects.Meters(), validation.FirmnessRules(), query.First, query.Last)
	for i := range all {
		all[i].Firmness = validation.NewFirmness(all[i].Period, findings[all[i].ID])
	}
	return all, err
}

// periodsOf gives the periods of the curves that each meter has. If a swap came before the range, only the new
// equipment's count, since it may not record those that the old one did.
func (r Reporter) periodsOf(ctx context.Context, subjects Subjects, kind metering.Kind) (map[string][]metering.Period, error) {
	periods, err := r.Store.Reports.StoredPeriods(ctx, subjects.Meters(), kind, 0)
	for i := 0; i < len(subjects) && err == nil; i++ {
		s := &subjects[i]
		for _, swap := range slices.Backward(s.Swaps) {
			if since := metering.DayOf(swap.InstalledBy().In(s.Zone())) + 1; since <= metering.DateOf(s.Due.From) {
				var newer map[string][]metering.Period
				if newer, err = r.Store.Reports.StoredPeriods(ctx, []metering.Meter{s.Meter}, kind, since); len(newer) > 0 {
					periods[s.ID] = newer[s.ID]
				}
				break
			}
		}
	}
	return periods, err
}

// AllSeries yields the curves of a selection's meters, from first on.
func (r Reporter) AllSeries(ctx context.Context, s Selection, first string, choice CurveChoice) iter.Seq2[Series, error] {
	return Flatten(r.Walk(ctx, s, first), func(subjects Subjects) ([]Series, error) { return r.Series(ctx, subjects, choice) })
}

// dayBuffers saves a report of the whole fleet from allocating every day's intervals.
var dayBuffers = sync.Pool{New: func() any { return new([]metering.Interval) }}

// Days calls visit with each stored day's due intervals, with reverse wiring undone. It returns the due intervals that
// are not stored.
// Visit must not keep the intervals.
func (s Series) Days(visit func(metering.Date, []metering.Interval) error) (missing metering.Ranges, err error) {
	zone := s.Zone()
	var held metering.Ranges
	buffer := dayBuffers.Get().(*[]metering.Interval)
	defer dayBuffers.Put(buffer)
	for _, day := range s.days {
		parts := metering.Ranges{day.Day.Range(zone)}
		if !day.Elided() {
			intervals, err := day.Intervals(*buffer, zone)
			if err != nil {
				return nil, err
			}
			*buffer = intervals
			parts = parts.Without(s.Period.Missing(parts[0], intervals))
			if intervals = s.shown(intervals); len(intervals) > 0 {
				if err := visit(day.Day, intervals); err != nil {
					return nil, err
				}
			}
		}
		for _, part := range parts {
			held = held.Add(part)
		}
	}
	return metering.Ranges{s.Period.Align(s.Due)}.Without(held), nil
}

func (s Series) shown(intervals []metering.Interval) []metering.Interval {
	intervals = metering.EndingIn(intervals, s.Due)
	for i := 0; s.ReverseWired && i < len(intervals); i++ {
		intervals[i] = intervals[i].Reversed()
	}
	return intervals
}

// Missing gives the due intervals that are not stored.
func (s Series) Missing() (metering.Ranges, error) {
	return s.Days(func(metering.Date, []metering.Interval) error { return nil })
}
