package iec102

import (
	"encoding/json"
	"slices"

	"headend/internal/metering"
)

// notes are what a session has learnt about the meter, kept for the next session. They are stored, so a field may be
// added but its JSON name never changed. They only save exchanges: each is checked again when the meter contradicts
// it.
type notes struct {
	// Periods are those of curves 1, 2 and 3, with 0 for a curve not in use.
	Periods []metering.Period `json:"periods"`
	// PeriodsAsked is set once the meter has been asked for them, whatever it said.
	PeriodsAsked bool `json:"periods_asked,omitempty"`
	// Curves is keyed by the curve's name.
	Curves map[string]curveNotes `json:"curves,omitempty"`
}

type curveNotes struct {
	// Form names the requestForm that the meter accepts for this curve.
	Form string `json:"way"`
	// Worked is set once that form has given intervals.
	Worked bool `json:"worked,omitempty"`
}

const mostCurves = 3

// parseNotes starts afresh from notes that it cannot read.
func parseNotes(data json.RawMessage) notes {
	var n notes
	if json.Unmarshal(data, &n) != nil || len(n.Periods) == 0 || len(n.Periods) > mostCurves {
		n = notes{Periods: []metering.Period{60, 15}}
	}
	if n.Curves == nil {
		n.Curves = map[string]curveNotes{}
	}
	return n
}

func (s *session) Notes() json.RawMessage {
	data, _ := json.Marshal(s.notes) // Numbers and strings always marshal.
	return data
}

func (s *session) CurvePeriods() []metering.Period {
	var periods []metering.Period
	for _, period := range s.notes.Periods {
		if period.IsCurve() && !slices.Contains(periods, period) {
			periods = append(periods, period)
		}
	}
	return periods
}
