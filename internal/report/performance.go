package report

import (
	"context"
	"slices"
	"time"

	"headend/internal/metering"
)

// The windows of the standard indicators, in finished days.
const (
	p24Days = 1
	p96Days = 4
	p30Days = 30
)

// StandardDays gives the window of p24, p96 or p30, and zero for any other name.
func StandardDays(indicator string) int {
	return map[string]int{"p24": p24Days, "p96": p96Days, "p30": p30Days}[indicator]
}

// Performance gives a group's indicators as they stood at a moment.
func (r Reporter) Performance(ctx context.Context, group string, at time.Time) (metering.Performance, error) {
	custom, err := r.loadFormulas(ctx)
	if err != nil {
		return metering.Performance{}, err
	}
	t := custom.newTally()
	for s, err := range r.completeness(ctx, completenessQuery{group: group, at: at, counted: custom.windows}, "") {
		if err != nil {
			return metering.Performance{}, err
		}
		t.add(s)
	}
	return t.performance(group, at), nil
}

// formulas are the users' indicators, ready to run.
type formulas struct {
	each    []formula
	windows []int
}

func (r Reporter) loadFormulas(ctx context.Context) (all formulas, err error) {
	indicators, err := r.Store.Reports.AllIndicators(ctx)
	for _, indicator := range indicators {
		// One that is now refused has an error in place of a value, and spoils no other.
		f, _ := compile(indicator)
		if all.each = append(all.each, f); !slices.Contains(all.windows, f.Days) {
			all.windows = append(all.windows, f.Days)
		}
	}
	return all, err
}

// tally counts meters into the terms of every window.
type tally struct {
	formulas
	p24, p96, p30 metering.Terms
	counts        []metering.IndicatorCounts
}

func (f formulas) newTally() *tally {
	t := &tally{formulas: f, counts: make([]metering.IndicatorCounts, len(f.windows))}
	t.p24.Days, t.p96.Days, t.p30.Days = p24Days, p96Days, p30Days
	for i, days := range f.windows {
		t.counts[i].Days = days
	}
	return t
}

func (t *tally) add(s meterCompleteness) {
	s.addTo(&t.p24)
	s.addTo(&t.p96)
	s.addTo(&t.p30)
	for i := range t.counts {
		counts := &t.counts[i]
		s.addTo(&counts.Terms)
		due := s.dueDays(counts.Days)
		counts.CompleteDays, counts.DueDays = counts.CompleteDays+s.complete[i], counts.DueDays+due
		if s.complete[i] == due {
			counts.NFull++
		}
	}
}

func (s meterCompleteness) addTo(terms *metering.Terms) {
	delivered, unavailable := s.delivered(terms.Days), s.unavailable(terms.Days)
	terms.Ni++
	if delivered {
		terms.N++
	}
	if unavailable {
		terms.Npf++
	}
	if delivered && unavailable {
		terms.Np++
	}
	terms.Available = terms.Ni - terms.Npf + terms.Np
}

func (t *tally) performance(group string, at time.Time) metering.Performance {
	p := metering.Performance{
		Group: group, At: at, Installed: t.p24.Ni,
		P24: delivery(t.p24), P96: delivery(t.p96), P30: delivery(t.p30), Custom: []metering.IndicatorValue{},
	}
	for _, f := range t.each {
		counts := t.counts[slices.Index(t.windows, f.Days)]
		p.Custom = append(p.Custom, metering.IndicatorValue{ID: f.ID, Name: f.Name, Formula: f.Formula, Value: f.value(counts), Error: f.Error, IndicatorCounts: counts})
	}
	return p
}

func delivery(terms metering.Terms) metering.DeliveryRate {
	d := metering.DeliveryRate{Terms: terms}
	if terms.Available > 0 {
		d.Percent = new(100 * float64(terms.N) / float64(terms.Available))
	}
	return d
}
