package report

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"headend/internal/metering"
)

// The kinds of Interruption.
const (
	SupplyInterruption = "supply"
	PhaseLoss          = "phase"
)

// The events that begin and end one.
const (
	supplyLost    = "supply_lost"
	warmRestart   = "warm_restart"
	coldRestart   = "cold_restart"
	phaseLost     = "phase_lost"
	phaseRestored = "phase_restored"
)

// pairingMargin is how far outside a range an event's partner is looked for.
const pairingMargin = 92 * 24 * time.Hour

// Interruption is a loss of supply, or of one phase. An end that the log lacks,
// or gives with an invalid time, is absent, and so then is the duration.
type Interruption struct {
	Meter           string    `json:"meter"`
	Kind            string    `json:"kind"`
	Phase           int       `json:"phase,omitempty"`
	From            time.Time `json:"from,omitzero"`
	To              time.Time `json:"to,omitzero"`
	DurationSeconds *float64  `json:"duration_seconds,omitempty"`
	// logged runs from the stamp of its first event to that of its last, whether or not they are valid.
	logged metering.Range
}

func (r Reporter) supplyLogs(ctx context.Context, subjects Subjects) (map[string][]metering.Event, error) {
	return r.Store.Reports.EventsOf(ctx, subjects.Meters(), widened(subjects.Due(), pairingMargin), supplyLost, warmRestart, coldRestart, phaseLost, phaseRestored)
}

// pairing matches the events that begin and end interruptions, going through a log in order. A circuit is a phase, or
// 0 for the supply.
type pairing struct {
	found []Interruption
	// last is the index in found of each circuit's latest interruption, and open says whether that has not ended yet.
	last map[int]int
	open map[int]bool
	// endedAlone says whether it is an end that had no start.
	endedAlone map[int]bool
}

func pairEvents(log []metering.Event) []Interruption {
	p := pairing{last: map[int]int{}, open: map[int]bool{}, endedAlone: map[int]bool{}}
	for _, e := range log {
		switch {
		case e.Time.IsZero():
		case e.Name == supplyLost:
			p.begin(0, e)
		case e.Name == phaseLost:
			p.begin(cmp.Or(e.Phase, e.SPQ), e)
		case e.Name == phaseRestored:
			p.end(cmp.Or(e.Phase, e.SPQ), e)
		// A cold restart on its own need not follow a loss of power.
		case e.Name == warmRestart, e.Name == coldRestart && p.open[0]:
			p.end(0, e)
		}
	}
	for i := range p.found {
		if one := &p.found[i]; !one.From.IsZero() && !one.To.IsZero() {
			one.DurationSeconds = new(one.To.Sub(one.From).Seconds())
		}
	}
	return p.found
}

func (p *pairing) add(circuit int, e metering.Event) {
	one := Interruption{Kind: SupplyInterruption, Phase: circuit, logged: metering.Range{From: e.Time, To: e.Time}}
	if circuit != 0 {
		one.Kind = PhaseLoss
	}
	p.last[circuit], p.found = len(p.found), append(p.found, one)
}

func (p *pairing) begin(circuit int, e metering.Event) {
	// Meters log a short dip's end before its start, with one stamp.
	dip := p.endedAlone[circuit] && p.found[p.last[circuit]].logged.To.Equal(e.Time)
	if !dip {
		p.add(circuit, e)
	}
	if p.open[circuit], p.endedAlone[circuit] = !dip, false; !e.TimeInvalid {
		p.found[p.last[circuit]].From = e.Time
	}
}

func (p *pairing) end(circuit int, e metering.Event) {
	if p.endedAlone[circuit] = !p.open[circuit]; p.endedAlone[circuit] {
		p.add(circuit, e)
	}
	one := &p.found[p.last[circuit]]
	if p.open[circuit], one.logged.To = false, e.Time; !e.TimeInvalid {
		one.To = e.Time
	}
}

// interruptionsOf gives those of a log that touch the subject's range.
func interruptionsOf(s Subject, log []metering.Event) []Interruption {
	found := slices.DeleteFunc(pairEvents(log), func(i Interruption) bool {
		return !i.logged.To.After(s.Due.From) || i.logged.From.After(s.Due.To)
	})
	for i := range found {
		found[i].Meter, found[i].From, found[i].To = s.ID, found[i].From.In(s.Zone()), found[i].To.In(s.Zone())
	}
	return found
}

// fromSupplyLogs gives the rows that rowsOf makes of each meter's log.
func fromSupplyLogs[Row any](ctx context.Context, r Reporter, s Selection, rowsOf func(Subject, []metering.Event) []Row) func(string) iter.Seq2[Row, error] {
	return func(first string) iter.Seq2[Row, error] {
		return Flatten(r.Walk(ctx, s, first), func(subjects Subjects) (rows []Row, err error) {
			logs, err := r.supplyLogs(ctx, subjects)
			for _, subject := range subjects {
				rows = append(rows, rowsOf(subject, logs[subject.ID])...)
			}
			return rows, err
		})
	}
}

// Interruptions gives the losses of supply and of phases, by meter and time.
func (r Reporter) Interruptions(ctx context.Context, s Selection) (Rows[Interruption], error) {
	_, err := r.Check(ctx, s)
	return Rows[Interruption]{From: fromSupplyLogs(ctx, r, s, interruptionsOf), MeterOf: func(i Interruption) string { return i.Meter }}, err
}
