package report

import (
	"context"

	"headend/internal/metering"
)

// PowerQuality sums up one meter's interruptions.
type PowerQuality struct {
	Meter  string `json:"meter"`
	Supply Losses `json:"supply"`
	Phases Losses `json:"phases"`
	// UndatedEvents are of these kinds, but have no time to be paired by.
	UndatedEvents int `json:"undated_events"`
}

// Losses count interruptions of one kind. Seconds take only what lies in the range.
type Losses struct {
	Count           int     `json:"count"`
	Seconds         float64 `json:"seconds"`
	LongestSeconds  float64 `json:"longest_seconds"`
	UnknownDuration int     `json:"unknown_duration"`
}

// PowerQuality gives a row for each meter.
func (r Reporter) PowerQuality(ctx context.Context, s Selection) (Rows[PowerQuality], error) {
	_, err := r.Check(ctx, s)
	return Rows[PowerQuality]{From: fromSupplyLogs(ctx, r, s, powerQualityOf), MeterOf: func(q PowerQuality) string { return q.Meter }}, err
}

func powerQualityOf(s Subject, log []metering.Event) []PowerQuality {
	q := PowerQuality{Meter: s.ID}
	for _, e := range log {
		if e.Time.IsZero() {
			q.UndatedEvents++
		}
	}
	for _, i := range interruptionsOf(s, log) {
		losses := &q.Supply
		if i.Kind == PhaseLoss {
			losses = &q.Phases
		}
		if losses.Count++; i.DurationSeconds == nil {
			losses.UnknownDuration++
			continue
		}
		within := s.Due.Intersect(i.logged)
		seconds := within.To.Sub(within.From).Seconds()
		losses.Seconds, losses.LongestSeconds = losses.Seconds+seconds, max(losses.LongestSeconds, seconds)
	}
	return []PowerQuality{q}
}
