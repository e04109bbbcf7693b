package export

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/simel"
)

// Why intervals are left out, besides the reasons of package simel.
const (
	Missing = "missing"
	NoCUPS  = "no_cups"
)

// mostNamed is how many meters an Omitted names.
const mostNamed = 20

// Omission is a run of intervals that a file leaves out.
type Omission struct {
	Meter  string          `json:"meter"`
	Period metering.Period `json:"period"`
	metering.Range
	Intervals int    `json:"intervals"`
	Reason    string `json:"reason"`
}

// Omitted sums up a file's omissions.
type Omitted struct {
	Intervals, MetersWithoutCUPS int
	// WithoutCUPS names the first few of those.
	WithoutCUPS []string
	// SharedCUPS are the first few CUPS that two meters have at the same time. Both meters' rows are written, since
	// either could be the right one.
	SharedCUPS []string
}

// exportSummary is what must be known of a file before its first byte is sent. It takes a pass over the data.
type exportSummary struct {
	Omitted
	// days are those on which a market file has rows.
	days map[metering.Date]bool
	// points holds, for each CUPS, the time for which some meter has it.
	points map[string]metering.Ranges
	// channels include all that the rows of a spreadsheet have beyond the market's.
	channels metering.Channels
	// protocols are those that the fleet speaks, for a spreadsheet of events.
	protocols []string
}

func newExportSummary() *exportSummary {
	return &exportSummary{days: map[metering.Date]bool{}, points: map[string]metering.Ranges{}}
}

func (s *exportSummary) notePoint(series report.Series) {
	point, due := simel.PointCode(series.CUPS), series.Period.Align(series.Due)
	shared := slices.ContainsFunc(s.points[point], func(other metering.Range) bool { return !other.Intersect(due).Empty() })
	if shared && len(s.SharedCUPS) < mostNamed && !slices.Contains(s.SharedCUPS, point) {
		s.SharedCUPS = append(s.SharedCUPS, point)
	}
	s.points[point] = s.points[point].Add(due)
}

func (r Request) curve() report.CurveChoice {
	curve := metering.Curve{Period: r.Period, Kind: cmp.Or(r.Kind, metering.Increment)}
	if layout, isMarket := simel.LayoutOf(r.Format); isMarket {
		curve.Period = layout.Period
	}
	return report.CurveChoice{Curve: curve}
}

func (e Exporter) summarize(ctx context.Context, request Request) (*exportSummary, error) {
	found := newExportSummary()
	for omission, err := range e.omissions(ctx, request, "", found) {
		if err != nil {
			return found, err
		}
		if found.Intervals += omission.Intervals; omission.Reason == NoCUPS {
			if found.MetersWithoutCUPS++; len(found.WithoutCUPS) < mostNamed {
				found.WithoutCUPS = append(found.WithoutCUPS, omission.Meter)
			}
		}
	}
	return found, nil
}

// Omissions gives what the request's file would leave out.
func (e Exporter) Omissions(ctx context.Context, request Request) (report.Rows[Omission], error) {
	// The codes only name the file.
	request.Sender, request.Receiver = "0000", "0000"
	request, _, err := e.check(ctx, request)
	if err == nil && !request.holdsCurves() {
		err = metering.Invalid("data", "only a file of curves leaves anything out")
	}
	return report.Rows[Omission]{
		From: func(first string) iter.Seq2[Omission, error] {
			return e.omissions(ctx, request, first, newExportSummary())
		},
		MeterOf: func(o Omission) string { return o.Meter },
	}, err
}

// omissions yields the runs that a file leaves out. On the way it records in found a market file's days and points, or
// a spreadsheet's channels.
func (e Exporter) omissions(ctx context.Context, request Request, first string, found *exportSummary) iter.Seq2[Omission, error] {
	layout, isMarket := simel.LayoutOf(request.Format)
	choice := request.curve()
	choice.OnlyGaps, choice.WithFurtherChannels = !isMarket, true
	return report.Flatten(e.AllSeries(ctx, request.selection(), first, choice), func(s report.Series) ([]Omission, error) {
		left := omissionList{series: s}
		if isMarket && s.CUPS == "" {
			left.add(s.Period.Align(s.Due), NoCUPS)
			return left.found, nil
		}
		if isMarket {
			found.notePoint(s)
		}
		missing, err := s.Days(func(day metering.Date, intervals []metering.Interval) error {
			if !isMarket {
				found.channels = found.channels.With(intervals)
			} else if left.addUnfit(layout, intervals) < len(intervals) {
				found.days[day] = true
			}
			return nil
		})
		for _, gap := range missing {
			left.add(gap, Missing)
		}
		slices.SortStableFunc(left.found, func(a, b Omission) int { return a.From.Compare(b.From) })
		return left.found, err
	})
}

type omissionList struct {
	series report.Series
	found  []Omission
}

func (l *omissionList) addUnfit(layout simel.Layout, intervals []metering.Interval) (unfit int) {
	for i := range intervals {
		if reason := layout.OmissionReason(&intervals[i]); reason != "" {
			l.add(metering.Range{From: layout.Period.Add(intervals[i].End, -1), To: intervals[i].End}, reason)
			unfit++
		}
	}
	return unfit
}

func (l *omissionList) add(r metering.Range, reason string) {
	if last := len(l.found) - 1; last >= 0 && l.found[last].Reason == reason && l.found[last].To.Equal(r.From) {
		r.From, l.found = l.found[last].From, l.found[:last]
	}
	l.found = append(l.found, Omission{Meter: l.series.ID, Period: l.series.Period, Range: r, Intervals: l.series.Period.Count(r), Reason: reason})
}
