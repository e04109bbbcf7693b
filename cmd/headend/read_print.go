package main

import (
	"encoding/json"
	"fmt"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/printout"
	"headend/internal/validation"
)

// resultParts are the fields of a read's result that are printed in a way of their own.
type resultParts struct {
	Billing []metering.Billing `json:"billing"`
	Events  []metering.Event   `json:"events"`
	Refused []metering.Refusal `json:"refused"`
}

// print writes the data to standard output, and warnings of what is missing to standard error.
func (r *localRead) print(format string) error {
	result := r.command.Result
	var parts resultParts
	if err := json.Unmarshal(result, &parts); err != nil {
		return err
	}
	table, err := printout.Fields(result)
	switch curve := command.ResultOf[command.CurveResult](r.command); {
	case curve != nil:
		curve.Show(append([]metering.Interval{}, r.intervals...))
		table = printout.Intervals(r.intervals)
		result, err = json.Marshal(curve)
		defer r.warnOfGaps(*curve)
	case parts.Billing != nil:
		table = printout.Billing(parts.Billing)
	case parts.Events != nil:
		table = printout.Events(parts.Events)
	}
	defer r.warnOfRefusals(parts.Refused)
	switch {
	case err != nil:
		return err
	case format == "csv":
		return table.WriteCSV(r.term.out)
	case format == "table":
		return table.WriteText(r.term.out)
	}
	encoder := json.NewEncoder(r.term.out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

func (r *localRead) warnOfGaps(curve command.CurveResult) {
	for _, gap := range curve.Missing {
		fmt.Fprintf(r.term.err, "missing: the meter gave nothing from %s to %s\n",
			gap.From.Format(time.RFC3339), gap.To.Format(time.RFC3339))
	}
	if len(curve.Unplaced) > 0 {
		fmt.Fprintf(r.term.err, "%d intervals came with an invalid or repeated time, or are not one period's energy; --format json shows them as unplaced\n", len(curve.Unplaced))
	}
	for _, doubt := range curve.Doubts {
		fmt.Fprintf(r.term.err, "doubtful from %s to %s: %s\n",
			doubt.From.Format(time.RFC3339), doubt.To.Format(time.RFC3339), validation.Explain(doubt.Cause))
	}
	if curve.ReadTo.Before(curve.To) {
		fmt.Fprintf(r.term.err, "not read: from %s on\n", curve.ReadTo.Format(time.RFC3339))
	}
}

func (r *localRead) warnOfRefusals(refused []metering.Refusal) {
	for _, refusal := range refused {
		fmt.Fprintf(r.term.err, "not given, %s: %s\n", refusal.Part, refusal.Message)
	}
}
