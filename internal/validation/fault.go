package validation

import (
	"cmp"
	"slices"

	"headend/internal/metering"
)

// Fault is one interval, or one closure, that breaks a rule.
type Fault struct {
	metering.Finding
	// size says how bad the fault is. A run of faults takes the message of its worst.
	size float64
}

// findingKey is what faults must share to become one finding.
type findingKey struct {
	rule     metering.Rule
	cause    string
	curve    metering.Curve
	contract int
}

func keyOf(f metering.Finding) findingKey {
	return findingKey{f.Rule, f.Cause, metering.Curve{Period: f.Period, Kind: f.Kind}, f.Contract}
}

// Reconcile compares the current faults of a day or a closure with its stored findings. A finding that still holds is
// left alone, even if it was accepted. Faults beyond it make new findings, so that an acceptance covers only what the
// person saw.
func Reconcile(stored []metering.Finding, faults []Fault) (fresh []metering.Finding, resolved []int64) {
	faulty, known := map[findingKey]metering.Ranges{}, map[findingKey]metering.Ranges{}
	for _, f := range faults {
		s := keyOf(f.Finding)
		faulty[s] = faulty[s].Add(f.Range)
	}
	for _, f := range stored {
		if s := keyOf(f); len(metering.Ranges{f.Range}.Without(faulty[s])) == 0 {
			known[s] = known[s].Add(f.Range)
		} else {
			resolved = append(resolved, f.ID)
		}
	}
	var runs [][]Fault
	latest := map[findingKey]int{}
	for _, f := range faults {
		s := keyOf(f.Finding)
		if len(metering.Ranges{f.Range}.Without(known[s])) == 0 {
			continue
		}
		if i, begun := latest[s]; begun && runs[i][len(runs[i])-1].To.Equal(f.From) {
			runs[i] = append(runs[i], f)
		} else {
			latest[s], runs = len(runs), append(runs, []Fault{f})
		}
	}
	for _, run := range runs {
		fresh = append(fresh, findingOf(run))
	}
	return fresh, resolved
}

func findingOf(run []Fault) metering.Finding {
	worst := slices.MaxFunc(run, func(a, b Fault) int { return cmp.Compare(a.size, b.size) })
	if len(run) > 1 && worst.size != 0 {
		worst.describe("the worst of %d intervals ends at %s: %s", len(run), worst.To.Format("15:04"), worst.Translatable)
	}
	finding := worst.Finding
	finding.Range = metering.Range{From: run[0].From, To: run[len(run)-1].To}
	return finding
}
