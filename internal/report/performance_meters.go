package report

import (
	"context"
	"iter"
	"time"

	"headend/internal/metering"
)

// MeterPerformance is one meter's part in an indicator.
type MeterPerformance struct {
	Meter       string `json:"meter"`
	Name        string `json:"name"`
	Delivered   bool   `json:"delivered"`
	Unavailable bool   `json:"unavailable"`
	// CompleteDays and DueDays are those of the window.
	CompleteDays    int           `json:"complete_days"`
	DueDays         int           `json:"due_days"`
	LastCompleteDay metering.Date `json:"last_complete_day,omitzero"`
}

var termMembers = map[string]func(MeterPerformance) bool{
	"ni":        func(MeterPerformance) bool { return true },
	"n":         func(m MeterPerformance) bool { return m.Delivered },
	"npf":       func(m MeterPerformance) bool { return m.Unavailable },
	"np":        func(m MeterPerformance) bool { return m.Unavailable && m.Delivered },
	"available": func(m MeterPerformance) bool { return !m.Unavailable || m.Delivered },
	"n_full":    func(m MeterPerformance) bool { return m.CompleteDays == m.DueDays },
	"missing":   func(m MeterPerformance) bool { return !m.Unavailable && !m.Delivered },
}

// PerformanceMeters gives the meters that a term counts in a window. The term
// "missing" is those that were available and did not deliver.
func (r Reporter) PerformanceMeters(ctx context.Context, group string, at time.Time, days int, term string) (Rows[MeterPerformance], error) {
	isMember := termMembers[term]
	if isMember == nil {
		return Rows[MeterPerformance]{}, metering.Invalid("term", "use ni, n, npf, np, available, n_full or missing")
	}
	from := func(first string) iter.Seq2[MeterPerformance, error] {
		return Flatten(r.completeness(ctx, completenessQuery{group: group, at: at, counted: []int{days}}, first), func(s meterCompleteness) ([]MeterPerformance, error) {
			row := MeterPerformance{
				Meter: s.id, Name: s.name, Delivered: s.delivered(days), Unavailable: s.unavailable(days),
				CompleteDays: s.complete[0], DueDays: s.dueDays(days), LastCompleteDay: s.lastComplete,
			}
			if !isMember(row) {
				return nil, nil
			}
			return []MeterPerformance{row}, nil
		})
	}
	_, err := r.Check(ctx, Selection{Scope: metering.Scope{Group: group}})
	return Rows[MeterPerformance]{From: from, MeterOf: func(m MeterPerformance) string { return m.Meter }}, err
}
