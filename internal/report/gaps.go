package report

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"headend/internal/metering"
)

// Gap is a run of missing intervals that share a justification, or have none.
type Gap struct {
	Meter  string          `json:"meter"`
	Period metering.Period `json:"period"`
	metering.Range
	Intervals int  `json:"intervals"`
	Justified bool `json:"justified"`
	// Reason is an unavailability's, or SupplyFailure.
	Reason         string `json:"reason,omitempty"`
	Unavailability string `json:"unavailability,omitempty"`
}

// GapQuery picks gaps.
type GapQuery struct {
	Selection
	// Period is zero for every curve that a meter has delivered.
	Period metering.Period
	// Justified, if set, keeps only the gaps that are, or that are not.
	Justified *bool
}

// Gaps gives the missing intervals, by meter, period and time.
func (r Reporter) Gaps(ctx context.Context, query GapQuery) (rows Rows[Gap], err error) {
	during, err := r.Check(ctx, query.Selection)
	if err = cmp.Or(err, CheckPeriod(query.Period)); err != nil {
		return rows, err
	}
	posted, err := r.loadExemptions(ctx, query.Scope, during)
	from := func(first string) iter.Seq2[Gap, error] {
		return Flatten(r.Walk(ctx, query.Selection, first), func(subjects Subjects) ([]Gap, error) {
			gaps, err := r.gapsOf(ctx, subjects, query.Period, posted)
			return slices.DeleteFunc(gaps, func(g Gap) bool { return query.Justified != nil && g.Justified != *query.Justified }), err
		})
	}
	return Rows[Gap]{From: from, MeterOf: func(g Gap) string { return g.Meter }}, err
}

func (r Reporter) gapsOf(ctx context.Context, subjects Subjects, period metering.Period, posted exemptions) (gaps []Gap, err error) {
	curves, err := r.Series(ctx, subjects, CurveChoice{Curve: metering.Curve{Period: period, Kind: metering.Increment}, Every: true, OnlyGaps: true})
	if err != nil {
		return nil, err
	}
	missing := make([]metering.Ranges, len(curves))
	var lacking Subjects
	for i, series := range curves {
		if missing[i], err = series.Missing(); err != nil {
			return nil, err
		}
		if len(missing[i]) > 0 {
			lacking = append(lacking, series.Subject)
		}
	}
	if len(lacking) == 0 {
		return nil, nil
	}
	logs, err := r.supplyLogs(ctx, lacking)
	for i, series := range curves {
		if len(missing[i]) > 0 {
			gaps = append(gaps, series.justify(missing[i], append(posted.of(series.Meter), supplyFailures(logs[series.ID])...))...)
		}
	}
	return gaps, err
}

// supplyFailures gives the losses of supply in a log. It leaves out one whose end is unknown: the log has been read
// since, so that loss is over, and it may have lasted only a second.
func supplyFailures(log []metering.Event) (failures []exemption) {
	for _, i := range pairEvents(log) {
		if i.Kind == SupplyInterruption && i.DurationSeconds != nil {
			failures = append(failures, exemption{Range: metering.Range{From: i.From, To: i.To}, reason: SupplyFailure})
		}
	}
	return failures
}

// justify splits the missing ranges into gaps. Each interval goes to the first exemption that overlaps it.
func (s Series) justify(missing metering.Ranges, exempt []exemption) (gaps []Gap) {
	add := func(ranges metering.Ranges, e exemption) {
		for _, r := range ranges {
			gaps = append(gaps, Gap{
				Meter: s.ID, Period: s.Period, Range: r.In(s.Zone()), Intervals: s.Period.Count(r),
				Justified: e.reason != "", Reason: e.reason, Unavailability: e.unavailability,
			})
		}
	}
	for _, e := range exempt {
		touched := metering.Ranges{}.Add(s.Period.Align(metering.Range{From: e.From, To: e.To.Add(s.Period.Duration() - time.Nanosecond)}))
		rest := missing.Without(touched)
		add(missing.Without(rest), e)
		missing = rest
	}
	add(missing, exemption{})
	slices.SortFunc(gaps, func(a, b Gap) int { return a.From.Compare(b.From) })
	return gaps
}
